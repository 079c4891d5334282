package dev.brine.server;

import static com.tngtech.archunit.core.domain.JavaCall.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.assignableTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final List<String> LAYERS =
      List.of(
          "health",
          "memory",
          "hash",
          "table",
          "store",
          "store.policy",
          "store.log",
          "store.sweep",
          "store.eviction",
          "store.shard",
          "store.reclaim",
          "store.listing",
          "store.engine",
          "state",
          "command.transfer",
          "command",
          "command.operation",
          "command.admin",
          "command.dialect",
          "command.interpreter",
          "security",
          "metrics",
          "net.flow",
          "net.transport",
          "net",
          "insight",
          "cli");
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.brine.server");

  @Test
  void eachPackageUsesOnlyThoseBeforeIt() {
    for (int i = 1; i < LAYERS.size(); i++) {
      forbid(LAYERS.subList(0, i), "dev.brine.server." + LAYERS.get(i));
    }
  }

  @Test
  void everyPackageHasItsPlace() {
    assertThat(CLASSES.getPackage("dev.brine.server").getSubpackagesInTree())
        .extracting(layer -> layer.getName().replace("dev.brine.server.", ""))
        .containsExactlyInAnyOrderElementsOf(LAYERS);
  }

  @Test
  void storageKnowsNothingOfTheWireAndCommandsNothingOfSockets() {
    forbid(LAYERS.subList(0, LAYERS.indexOf("command.transfer")), "dev.brine.protocol..");
    forbid(LAYERS.subList(0, LAYERS.indexOf("security")), "io.netty..");
  }

  @Test
  void commandsSeeTheStoreOnlyThroughItsInterface() {
    forbid(
        LAYERS.subList(LAYERS.indexOf("command.transfer"), LAYERS.indexOf("insight")),
        "dev.brine.server.store.*");
  }

  @Test
  void onlyOnePackageKnowsATransport() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.brine.server.net.transport")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "io.netty.channel.epoll..", "io.netty.channel.uring..", "io.netty.channel.unix..")
        .check(CLASSES);
    // Connections see only ClientSocket. The HTTP server has plain NIO channels of its own.
    noClasses()
        .that()
        .resideInAnyPackage("dev.brine.server.net", "dev.brine.server.net.flow")
        .should()
        .dependOnClassesThat(
            assignableTo(Channel.class)
                .or(assignableTo(ChannelHandler.class))
                .or(resideInAnyPackage("io.netty.channel.nio..", "io.netty.channel.socket..")))
        .check(CLASSES);
  }

  @Test
  void nettyIsUsedThroughItsPublicApiAlone() {
    noClasses()
        .should()
        .dependOnClassesThat(
            resideInAnyPackage("io.netty..internal..").or(assignableTo(Channel.Unsafe.class)))
        .orShould()
        .callMethodWhere(target(nameMatching("setAccessible|privateLookupIn|getDeclared.*")))
        .check(CLASSES);
  }

  @Test
  void packagesFormNoCycle() {
    slices().matching("dev.brine.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  /** The JVM ignores a compile command for a method that is gone, and only the speed would tell. */
  @Test
  void everyMethodThatTheLauncherNamesExists() throws IOException {
    List<String> named =
        Pattern.compile("\\w+::\\w+")
            .matcher(Files.readString(Path.of("../bin/brine")))
            .results()
            .map(MatchResult::group)
            .toList();
    JavaClasses netty = new ClassFileImporter().importPackages("io.netty.buffer");
    List<String> methods =
        Stream.concat(CLASSES.stream(), netty.stream())
            .flatMap(type -> type.getMethods().stream())
            .map(method -> method.getOwner().getSimpleName() + "::" + method.getName())
            .toList();

    assertThat(named).isNotEmpty().allMatch(methods::contains);
  }

  private static void forbid(List<String> layers, String target) {
    noClasses()
        .that()
        .resideInAnyPackage(
            layers.stream().map(name -> "dev.brine.server." + name).toArray(String[]::new))
        .should()
        .dependOnClassesThat()
        .resideInAPackage(target)
        .check(CLASSES);
  }
}
