package dev.brine.spring;

import com.fasterxml.jackson.annotation.JsonAutoDetect.Visibility;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.core.JsonGenerationException;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationConfig;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.cfg.ConstructorDetector;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.jsontype.BasicPolymorphicTypeValidator;
import com.fasterxml.jackson.databind.jsontype.PolymorphicTypeValidator;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.ser.BeanSerializerModifier;
import com.fasterxml.jackson.databind.ser.std.MapSerializer;
import com.fasterxml.jackson.databind.type.MapType;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.core.ResolvableType;

/**
 * JSON that gives back what it was given, or fails. The application's own mapper is not used, since
 * that is tuned for its web API, where leaving things out is normal.
 */
final class JsonFormat implements CacheFormat {
  /** All that data may name, where the declared type is only {@code Object}. */
  private static final Pattern PLAIN_JDK_TYPES =
      Pattern.compile(
          String.join(
              "|",
              "java\\.lang\\.(Byte|Short|Long|Float|Character)",
              "java\\.math\\.Big(Decimal|Integer)",
              "java\\.time\\.[A-Za-z]+",
              "java\\.util\\.(UUID|Date|ArrayList|LinkedList|(Hash|LinkedHash|Tree)(Map|Set))",
              "java\\.util\\.Arrays\\$ArrayList",
              "java\\.util\\.ImmutableCollections\\$(List12|ListN|Set12|SetN|Map1|MapN)",
              "java\\.util\\.Collections\\$(Empty|Singleton|Unmodifiable(RandomAccess)?)(List|Set|Map)"));

  private final ObjectMapper mapper = newMapper();

  @Override
  public byte[] write(Object value, ResolvableType type) throws IOException {
    return mapper.writerFor(javaType(type)).writeValueAsBytes(value);
  }

  @Override
  public Object read(byte[] bytes, ResolvableType type) throws IOException {
    return mapper.readValue(bytes, javaType(type));
  }

  private JavaType javaType(ResolvableType type) {
    if (type.isArray()) {
      return mapper.getTypeFactory().constructArrayType(javaType(type.getComponentType()));
    }
    JavaType[] arguments =
        Stream.of(type.getGenerics())
            // A bound such as "T extends Comparable<T>" would lead on for ever.
            .map(argument -> ValueTypes.isKnown(argument) ? argument : ValueTypes.ANY)
            .map(this::javaType)
            .toArray(JavaType[]::new);
    return mapper.getTypeFactory().constructParametricType(type.toClass(), arguments);
  }

  private static ObjectMapper newMapper() {
    PolymorphicTypeValidator onlyPlainTypes =
        BasicPolymorphicTypeValidator.builder().allowIfSubType(PLAIN_JDK_TYPES).build();
    return JsonMapper.builder()
        .annotationIntrospector(new KeepingNulls())
        .findAndAddModules()
        .addModule(
            new SimpleModule()
                .addAbstractTypeMapping(Set.class, LinkedHashSet.class)
                .setSerializerModifier(new OnlyTextAsUntypedKeys()))
        .visibility(PropertyAccessor.FIELD, Visibility.ANY)
        .visibility(PropertyAccessor.GETTER, Visibility.NONE)
        .visibility(PropertyAccessor.IS_GETTER, Visibility.NONE)
        .visibility(PropertyAccessor.SETTER, Visibility.NONE)
        .constructorDetector(ConstructorDetector.USE_PROPERTIES_BASED)
        .polymorphicTypeValidator(onlyPlainTypes)
        .activateDefaultTyping(onlyPlainTypes, ObjectMapper.DefaultTyping.JAVA_LANG_OBJECT)
        // An entry from before a record gained a component is reloaded, not filled in with null.
        .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
        .enable(SerializationFeature.WRITE_DATES_WITH_ZONE_ID)
        .disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS)
        .disable(SerializationFeature.FAIL_ON_EMPTY_BEANS)
        .disable(DeserializationFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
        .build();
  }

  /** A JSON key is always text, so a map's key with no declared type comes back as a string. */
  private static final class OnlyTextAsUntypedKeys extends BeanSerializerModifier {
    private static final long serialVersionUID = 1;

    @Override
    public JsonSerializer<?> modifyMapSerializer(
        SerializationConfig config,
        MapType type,
        BeanDescription bean,
        JsonSerializer<?> serializer) {
      return type.getKeyType().isJavaLangObject() && serializer instanceof MapSerializer map
          ? map.withResolved(null, new TextKeys(), null, null, null, false)
          : serializer;
    }
  }

  private static final class TextKeys extends JsonSerializer<Object> {
    @Override
    public void serialize(Object key, JsonGenerator json, SerializerProvider provider)
        throws IOException {
      if (!(key instanceof String text)) {
        throw new JsonGenerationException(
            "a map whose keys are not strings must declare their type", json);
      }
      json.writeFieldName(text);
    }
  }

  /** Ignores {@code @JsonInclude}, or a record with a null in it would look like an old version. */
  private static final class KeepingNulls extends JacksonAnnotationIntrospector {
    private static final long serialVersionUID = 1;

    @Override
    public JsonInclude.Value findPropertyInclusion(Annotated annotated) {
      return JsonInclude.Value.empty();
    }
  }
}
