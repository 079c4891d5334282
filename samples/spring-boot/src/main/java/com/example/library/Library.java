package com.example.library;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

@Service
public class Library {
  private final Database database;

  Library(Database database) {
    this.database = database;
  }

  @Cacheable("books")
  public @Nullable Book find(String title) {
    return database.find(title);
  }

  @Cacheable(cacheNames = "searches", sync = true)
  public List<Book> search(String subject, int year) {
    return database.search(subject, year);
  }

  @CacheEvict(cacheNames = "searches", allEntries = true)
  public void forgetSearches() {}

  @CachePut(cacheNames = "books", key = "#book.title")
  public Book correct(Book book) {
    return book;
  }

  @CacheEvict("books")
  public void forget(String title) {}
}
