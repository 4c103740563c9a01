package io.heapsmith;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LayersTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.heapsmith");

  /** A face and its implementation know each other; the packages behind the faces do not. */
  @Test
  void internalPackagesHaveNoCycles() {
    slices().matching("io.heapsmith.internal.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void theLibrarysClassesHaveNoCycles() {
    SliceAssignment byTopLevelClass =
        new SliceAssignment() {
          @Override
          public SliceIdentifier getIdentifierOf(JavaClass type) {
            String name = type.getName().replaceFirst("\\$.*", "");
            if (!name.startsWith("io.heapsmith.") || name.contains(".lab."))
              return SliceIdentifier.ignore();
            // The one face that its implementation knows.
            return SliceIdentifier.of(name.endsWith(".Engines") ? Backend.class.getName() : name);
          }

          @Override
          public String getDescription() {
            return "top-level classes";
          }
        };
    slices().assignedFrom(byTopLevelClass).should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void theRootHoldsOnlyPublicTypes() {
    classes()
        .that()
        .resideInAPackage("io.heapsmith")
        .and()
        .areTopLevelClasses()
        .and()
        .doNotHaveSimpleName("package-info")
        .should()
        .bePublic()
        .check(CLASSES);
  }

  @Test
  void thePoolKnowsOnlyHeapAndTheValueTypes() {
    noClasses()
        .that()
        .resideInAPackage("..pool")
        .should()
        .dependOnClassesThat()
        .haveNameMatching("io\\.heapsmith\\.(Allocator|Block|Handles|\\w+Exception)(\\$.*)?")
        .check(CLASSES);
  }

  @Test
  void onlyTestingLeansOnTheTools() {
    noClasses()
        .that()
        .resideOutsideOfPackages("..lab..", "..testing")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("..lab..")
        .check(CLASSES);
  }

  @Test
  void adaptersUseOnlyWhatIsPublicOnBothSides() {
    noClasses()
        .that()
        .resideInAnyPackage("..netty", "..arrow", "..foreign", "..micrometer")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("..internal..")
        .check(CLASSES);
  }

  @Test
  void twinsNeedNoNativeCode() {
    noClasses()
        .that()
        .resideInAnyPackage("..twin", "..slab")
        .should()
        .dependOnClassesThat()
        .resideOutsideOfPackages("java..", "org.jspecify..", "..twin", "..slab", "..engine")
        .check(CLASSES);
  }

  @Test
  void theLibraryNeedsOnlyJna() {
    String[] library = {
      "io.heapsmith",
      "..engine",
      "..slab",
      "..twin",
      "..binding",
      "..rep",
      "..pool",
      "..sites",
      "..census"
    };
    String[] allowed =
        Stream.concat(
                Stream.of(library),
                Stream.of("java..", "jdk.jfr", "org.jspecify..", "com.sun.jna.."))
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
