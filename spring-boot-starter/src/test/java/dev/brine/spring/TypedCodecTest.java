package dev.brine.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import dev.brine.spring.TypedCodec.Value;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.ResolvableType;

class TypedCodecTest {
  private static final AtomicInteger CANARIES = new AtomicInteger();
  private static final Book BOOK = new Book("Salt", null, List.of(LocalDate.of(2002, 1, 31)));

  @JsonInclude(JsonInclude.Include.NON_NULL)
  record Book(String title, String subtitle, List<LocalDate> printings) {
    public boolean isReprinted() {
      return printings.size() > 1;
    }
  }

  record Times(Instant instant, ZonedDateTime zoned, OffsetDateTime offset, Duration duration) {}

  record Page<T>(List<T> items, Optional<Long> next) {}

  record Sorted<T extends Comparable<T>>(String name) {}

  sealed interface Shape {}

  record Circle(BigDecimal radius) implements Shape {}

  record Open(@JsonTypeInfo(use = JsonTypeInfo.Id.CLASS) Object anything) {}

  static final class Bean {
    private long id = 1;
    private Set<String> tags;

    public String getLabel() {
      return id + " " + tags;
    }
  }

  static final class Canary {
    Canary() {
      CANARIES.incrementAndGet();
    }
  }

  interface Finder<T> {
    Optional<List<T>> inherited();
  }

  interface Methods extends Finder<Book> {
    Book book();

    Times times();

    long number();

    byte[] bytes();

    Bean bean();

    Shape shape();

    Open open();

    Book[] array();

    List<? extends Book> bounded();

    Map<Long, List<Book>> nested();

    Map<String, Object> loose();

    CompletableFuture<Page<Book>> page();

    Sorted<?> sorted();
  }

  private static ResolvableType typeOf(String method) throws NoSuchMethodException {
    return ValueTypes.cachedFor(Methods.class.getMethod(method), Methods.class);
  }

  /** Another process's codec, which has stored nothing. */
  private static TypedCodec readerOf(String method) throws NoSuchMethodException {
    var codec = new TypedCodec(CacheFormat.json());
    codec.allow(typeOf(method));
    return codec;
  }

  static Stream<Arguments> declaredValues() {
    var bean = new Bean();
    bean.id = 7;
    bean.tags = new LinkedHashSet<>(List.of("z", "a"));
    return Stream.of(
        Arguments.of("book", BOOK),
        Arguments.of("book", null),
        Arguments.of(
            "times",
            new Times(
                Instant.ofEpochSecond(1, 1),
                ZonedDateTime.parse("2020-06-01T12:00+02:00[Europe/Paris]"),
                OffsetDateTime.parse("2020-06-01T12:00-07:00"),
                Duration.ofNanos(1))),
        Arguments.of("number", 1L),
        Arguments.of("bytes", new byte[] {'\n', -1}),
        Arguments.of("bean", bean),
        Arguments.of("shape", new Circle(new BigDecimal("1.50"))),
        Arguments.of("array", new Book[] {BOOK}),
        Arguments.of("bounded", List.of(BOOK)),
        Arguments.of("inherited", List.of(BOOK)),
        Arguments.of("inherited", List.of()),
        Arguments.of("nested", Map.of(1L, List.of(BOOK))),
        Arguments.of(
            "loose",
            Map.of(
                "long",
                1L,
                "text",
                "t",
                "date",
                LocalDate.of(2020, 1, 1),
                "list",
                List.of(1, 2.5),
                "map",
                Map.of("id", new UUID(1, 2)))),
        Arguments.of("page", new Page<>(List.of(BOOK), Optional.of(2L))),
        Arguments.of("sorted", new Sorted<String>("s")));
  }

  @ParameterizedTest
  @MethodSource("declaredValues")
  void anotherProcessReadsWhatAMethodDeclares(String method, Object value) throws Exception {
    byte[] bytes = new TypedCodec(CacheFormat.json()).encode(new Value(value, typeOf(method)));

    Object read = readerOf(method).decode(bytes).content();

    if (value instanceof Bean bean) {
      assertThat(((Bean) read).getLabel()).isEqualTo(bean.getLabel());
    } else {
      assertThat(read).isEqualTo(value);
    }
  }

  static Stream<Object> undeclaredValues() {
    return Stream.of(
        "text",
        1L,
        DayOfWeek.MONDAY,
        BOOK,
        List.of(BOOK),
        Set.of(),
        Map.of(1, Set.of(BOOK)),
        List.of(1L, "mixed"));
  }

  @ParameterizedTest
  @MethodSource("undeclaredValues")
  void anUndeclaredTypeIsReadOnlyByAProcessThatHasStoredIt(Object value) {
    var codec = new TypedCodec(CacheFormat.json());
    byte[] bytes = codec.encode(new Value(value, ValueTypes.ANY));

    assertThat(codec.decode(bytes).content()).isEqualTo(value);
    assertThatThrownBy(() -> new TypedCodec(CacheFormat.json()).decode(bytes))
        .hasMessageContaining("has not used");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "CANARY\n{}",
        "java.util.Map<java.lang.String,java.lang.Object>\n{\"k\":[\"CANARY\",{}]}",
        "java.util.Map<java.lang.String,java.lang.Object>\n{\"k\":[\"java.util.ArrayList<CANARY>\",[{}]]}",
        "java.util.Map<java.lang.String,java.lang.Object>\n{\"k\":[\"[LCANARY;\",[{}]]}",
        "dev.brine.spring.TypedCodecTest$Open\n{\"anything\":{\"@class\":\"CANARY\"}}"
      })
  void dataCannotChooseAClass(String entry) throws Exception {
    TypedCodec codec = readerOf("loose");
    codec.allow(typeOf("open"));
    byte[] bytes = entry.replace("CANARY", Canary.class.getName()).getBytes(UTF_8);

    assertThatThrownBy(() -> codec.decode(bytes)).isInstanceOf(IllegalArgumentException.class);
    assertThat(CANARIES).hasValue(0);
  }

  @Test
  void whatWouldComeBackAlteredIsRefused() throws Exception {
    var codec = new TypedCodec(CacheFormat.json());
    byte[] erased =
        codec.encode(new Value(new Page<>(List.of(BOOK), Optional.empty()), ValueTypes.ANY));
    assertThatThrownBy(() -> codec.decode(erased)).hasMessageContaining("does not read as");
    assertThatThrownBy(() -> codec.encode(new Value(Map.of("k", Map.of(1, "v")), typeOf("loose"))))
        .hasMessageContaining("must declare their type");
    byte[] olderVersion = (Book.class.getName() + "\n{\"title\":\"Salt\"}").getBytes(UTF_8);
    assertThatThrownBy(() -> readerOf("book").decode(olderVersion))
        .hasMessageContaining("does not read as");
  }
}
