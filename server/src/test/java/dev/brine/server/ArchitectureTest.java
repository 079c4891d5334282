package dev.brine.server;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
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
    JavaClasses netty =
        new ClassFileImporter().importPackages("io.netty.buffer", "io.netty.channel.uring");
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
