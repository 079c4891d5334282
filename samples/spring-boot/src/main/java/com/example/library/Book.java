package com.example.library;

import java.time.LocalDate;
import java.util.List;

public record Book(String title, LocalDate published, List<String> subjects) {}
