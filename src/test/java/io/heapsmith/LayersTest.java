package io.heapsmith;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LayersTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.heapsmith");

  @Test
  void packagesHaveNoCycles() {
    slices().matching("io.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void twinsNeedNoNativeCode() {
    noClasses()
        .that()
        .resideInAPackage("..twin")
        .should()
        .dependOnClassesThat()
        .resideOutsideOfPackages("java..", "org.jspecify..", "..twin", "..engine")
        .check(CLASSES);
  }

  @Test
  void theLibraryNeedsOnlyJna() {
    String[] library = {"io.heapsmith", "..engine", "..twin", "..binding", "..rep"};
    String[] allowed =
        Stream.concat(Stream.of(library), Stream.of("java..", "org.jspecify..", "com.sun.jna.."))
            .toArray(String[]::new);
    noClasses()
        .that()
        .resideInAnyPackage(library)
        .should()
        .dependOnClassesThat()
        .resideOutsideOfPackages(allowed)
        .check(CLASSES);
  }
}
