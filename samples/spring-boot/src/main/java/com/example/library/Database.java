package com.example.library;

import java.time.LocalDate;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Stands in for something slow. It has every book whose title does not start with "No". */
@Component
public class Database {
  private final AtomicInteger queries = new AtomicInteger();

  public @Nullable Book find(String title) {
    queries.incrementAndGet();
    return title.startsWith("No") ? null : book(title);
  }

  public List<Book> search(String subject, int year) {
    queries.incrementAndGet();
    return List.of(book(subject + " in " + year));
  }

  public int queries() {
    return queries.get();
  }

  private static Book book(String title) {
    return new Book(title, LocalDate.of(2002, 1, 31), List.of("salt", "history"));
  }
}
