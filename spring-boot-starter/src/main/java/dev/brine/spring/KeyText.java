package dev.brine.spring;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.Date;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ObjectUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Turns a Spring key into text that is the same for equal keys, in every process, and differs for
 * others. {@code toString} alone would not do: it gives ("a, b", "c") and ("a", "b, c") one entry.
 */
final class KeyText {
  /** Starts the text of every key but an ordinary string, which stands for itself. */
  private static final String TYPED = "~";

  private static final ClassValue<Boolean> HAS_OWN_TEXT =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          return requireNonNull(ReflectionUtils.findMethod(type, "toString")).getDeclaringClass()
              != Object.class;
        }
      };

  private KeyText() {}

  static String of(Object key) {
    return key instanceof String text && !text.startsWith(TYPED) ? text : TYPED + describe(key);
  }

  private static String describe(@Nullable Object part) {
    if (part == null) {
      return "null";
    } else if (part instanceof String text) {
      return quote(text);
    } else if (part instanceof SimpleKey) {
      return describe(new DirectFieldAccessor(part).getPropertyValue("params"));
    } else if (part.getClass().isArray()) {
      return group("", Stream.of(ObjectUtils.toObjectArray(part)).map(KeyText::describe));
    } else if (part instanceof Set<?> set) {
      return group("Set", set.stream().map(KeyText::describe).sorted());
    } else if (part instanceof Collection<?> list) {
      return group("List", list.stream().map(KeyText::describe));
    } else if (part instanceof Map<?, ?> map) {
      return group(
          "Map",
          map.entrySet().stream()
              .map(entry -> describe(entry.getKey()) + "=" + describe(entry.getValue()))
              .sorted());
    } else if (part instanceof Optional<?> optional) {
      return group("Optional", optional.stream().map(KeyText::describe));
    } else if (part instanceof Enum<?> constant) {
      return group(constant.getDeclaringClass().getName(), Stream.of(constant.name()));
    } else if (part.getClass() == Date.class) {
      // Its own text has no milliseconds, and depends on the time zone.
      return group("Date", Stream.of(((Date) part).toInstant().toString()));
    }
    return group(part.getClass().getName(), partsOf(part));
  }

  private static Stream<String> partsOf(Object part) {
    if (part instanceof Record) {
      var fields = new DirectFieldAccessor(part);
      return Stream.of(part.getClass().getRecordComponents())
          .map(component -> describe(fields.getPropertyValue(component.getName())));
    }
    if (!HAS_OWN_TEXT.get(part.getClass())) {
      throw new IllegalArgumentException(
          "A %s cannot be part of a cache key, since it has no toString. Give it one, make it a record, or name a key in the annotation."
              .formatted(part.getClass().getName()));
    }
    return Stream.of(quote(part.toString()));
  }

  private static String group(String kind, Stream<String> parts) {
    return parts.collect(Collectors.joining(",", kind + "(", ")"));
  }

  private static String quote(String text) {
    return "'" + text.replace("'", "''") + "'";
  }
}
