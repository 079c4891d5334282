package dev.brine.spring;

import java.lang.reflect.Method;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.core.GenericTypeResolver;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/** Works out the full type of a cached value, which Spring does not tell a cache. */
final class ValueTypes {
  static final ResolvableType ANY = ResolvableType.forClass(Object.class);

  private ValueTypes() {}

  /** Returns the type of what Spring caches for a method, which is inside any wrapper. */
  static ResolvableType cachedFor(Method method, Class<?> target) {
    ResolvableType type =
        ResolvableType.forType(
            GenericTypeResolver.resolveType(method.getGenericReturnType(), target));
    if (CompletionStage.class.isAssignableFrom(type.toClass())) {
      type = type.as(CompletionStage.class).getGeneric();
    }
    if (type.toClass() == Optional.class) {
      type = type.getGeneric();
    }
    return type.toClass().isPrimitive()
        ? ResolvableType.forClass(ClassUtils.resolvePrimitiveIfNecessary(type.toClass()))
        : type;
  }

  /** Returns the declared type if it says enough, and otherwise what the value itself shows. */
  static ResolvableType of(Object value, ResolvableType declared) {
    Class<?> raw = declared.toClass();
    boolean isContainer = Iterable.class.isAssignableFrom(raw) || Map.class.isAssignableFrom(raw);
    boolean fits = isContainer ? raw.isInstance(value) : raw == value.getClass();
    return fits && Stream.of(declared.getGenerics()).allMatch(ValueTypes::isKnown)
        ? declared
        : shownBy(value);
  }

  /** Returns false for a bare {@code ?} and for a variable that nothing binds. */
  static boolean isKnown(ResolvableType type) {
    return type.resolve() != null
        && !(type.getType() instanceof TypeVariable && type.hasUnresolvableGenerics())
        && !(type.getType() instanceof WildcardType && type.toClass() == Object.class);
  }

  /** Returns a name that is the same for the same type in every process. */
  static String nameOf(ResolvableType type) {
    if (type.isArray()) {
      return nameOf(type.getComponentType()) + "[]";
    }
    String name = type.toClass().getName();
    return type.hasGenerics()
        ? Stream.of(type.getGenerics())
            .map(argument -> isKnown(argument) ? nameOf(argument) : "?")
            .collect(Collectors.joining(",", name + "<", ">"))
        : name;
  }

  private static ResolvableType shownBy(Object value) {
    if (value instanceof Collection<?> elements) {
      Class<?> kind = value instanceof Set ? Set.class : List.class;
      return ResolvableType.forClassWithGenerics(kind, commonTo(elements));
    }
    if (value instanceof Map<?, ?> map) {
      return ResolvableType.forClassWithGenerics(
          Map.class, commonTo(map.keySet()), commonTo(map.values()));
    }
    return ResolvableType.forClass(
        value instanceof Enum<?> constant ? constant.getDeclaringClass() : value.getClass());
  }

  private static ResolvableType commonTo(Collection<?> values) {
    List<ResolvableType> types =
        values.stream()
            .filter(Objects::nonNull)
            .map(ValueTypes::shownBy)
            .distinct()
            .limit(2)
            .toList();
    return types.size() == 1 ? types.get(0) : ANY;
  }
}
