package io.heapsmith.internal.lab.plugin;

import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Which of the user's files make up the allocator, and what its functions are called.
 *
 * @param units the first has the function that allocates
 */
record Recognition(Convention convention, Map<Role, String> names, List<Unit> units) {
  private static final String GLUE_ADVICE = "copy the glue in docs/plugins.md";

  static Recognition of(Request request, List<Unit> all) {
    for (Convention convention : conventionsFor(request)) {
      String malloc = mallocOf(convention, request);
      List<Unit> rivals = all.stream().filter(unit -> unit.symbols().exports(malloc)).toList();
      if (rivals.isEmpty()) continue;
      List<Unit> others = all.stream().filter(unit -> !rivals.contains(unit)).toList();
      Unit main = oneOf(rivals, malloc, request);
      return named(request, convention, withHelpers(main, others, convention, request));
    }
    throw new BadInputException(request + ": " + whyNone(request, all));
  }

  /** Whether the text looks like an allocator's, for a file that does not compile. */
  static boolean seemsAnAllocator(Unit unit, Request request) {
    return conventionsFor(request).stream()
        .anyMatch(convention -> unit.signatureOf(mallocOf(convention, request)).isPresent());
  }

  private static List<Convention> conventionsFor(Request request) {
    return Stream.of(Convention.values())
        .filter(one -> (one == Convention.NAMED) != request.functions().isEmpty())
        .toList();
  }

  private static String mallocOf(Convention convention, Request request) {
    return convention == Convention.NAMED
        ? requireNonNull(request.functions().get(Role.MALLOC))
        : convention.namesFor(Role.MALLOC).get(0);
  }

  /** A handout has examples beside the file to be handed in. */
  static boolean isHandIn(Unit unit) {
    return unit.path().endsWith("mm.c");
  }

  private static Unit oneOf(List<Unit> rivals, String malloc, Request request) {
    List<Unit> likely = rivals;
    if (likely.size() > 1) likely = rivals.stream().filter(Recognition::isHandIn).toList();
    if (likely.size() == 1) return likely.get(0);
    throw new BadInputException(
        request
            + ": more than one file defines "
            + malloc
            + "; give --plugin one of "
            + String.join(", ", rivals.stream().map(unit -> unit.path().toString()).toList()));
  }

  // Like a linker with an archive, it takes from a folder only the files that are needed.
  private static List<Unit> withHelpers(
      Unit main, List<Unit> others, Convention convention, Request request) {
    List<Unit> spare = new ArrayList<>(others);
    spare.removeIf(unit -> unit.isDriver(convention == Convention.MALLOC_LAB));
    List<Unit> chosen = new ArrayList<>(List.of(main));
    List<String> wanted = new ArrayList<>(request.functions().values());
    Stream.of(Role.values()).forEach(role -> wanted.addAll(convention.namesFor(role)));
    spare.stream().filter(Unit::wasNamed).forEach(chosen::add);
    chosen.forEach(unit -> wanted.addAll(unit.symbols().needed().keySet()));
    for (int i = 0; i < wanted.size(); i++) {
      String name = wanted.get(i);
      if (exporter(chosen, name).isPresent()) continue;
      Optional<Unit> helper = exporter(spare, name);
      helper.ifPresent(chosen::add);
      helper.ifPresent(unit -> wanted.addAll(unit.symbols().needed().keySet()));
    }
    return chosen;
  }

  private static Optional<Unit> exporter(List<Unit> units, String name) {
    return units.stream().filter(unit -> unit.symbols().exports(name)).findFirst();
  }

  private static Recognition named(Request request, Convention convention, List<Unit> units) {
    Map<Role, String> names =
        convention == Convention.NAMED
            ? request.functions()
            : convention.namesAmong(name -> exporter(units, name).isPresent());
    Recognition found = new Recognition(convention, names, units);
    if (convention == Convention.MALLOC_LAB && !names.containsKey(Role.CHECK))
      convention.namesFor(Role.CHECK).stream()
          .filter(units.get(0).symbols().local()::contains)
          .findFirst()
          .ifPresent(name -> names.put(Role.CHECK, name));
    List<String> required = new ArrayList<>(request.functions().values());
    required.addAll(convention.namesFor(Role.FREE));
    if (convention == Convention.PLUG_IN)
      required.addAll(List.of(Role.INIT.plugInName, Role.DESTROY.plugInName));
    for (String name : required) {
      if (exporter(units, name).isEmpty()
          && !(found.hasStaticChecker() && name.equals(names.get(Role.CHECK))))
        throw new BadInputException(request + ": " + whyMissing(name, units));
      if (exporter(units, name).filter(unit -> unit.mayBeMember(name)).isPresent())
        throw new BadInputException(
            request + ": " + name + " may be a member of a class; for that, " + GLUE_ADVICE);
    }
    return found;
  }

  private static String whyNone(Request request, List<Unit> all) {
    if (!request.functions().isEmpty()) return whyMissing(mallocOf(Convention.NAMED, request), all);
    return "does not export malloc and free, nor allocator_alloc, mm_malloc or mymalloc; name its functions, as in "
        + likelyFlag(all).orElse("--functions init=NAME,malloc=NAME,free=NAME")
        + ", or "
        + GLUE_ADVICE;
  }

  private static String whyMissing(String name, List<Unit> units) {
    String cause =
        exportedBy(units)
            .filter(other -> other.endsWith("::" + name))
            .findFirst()
            .map(other -> "but there is " + other)
            .orElse("it must be exported, so not static");
    return "a function is missing: " + name + " (" + cause + ")";
  }

  private static Stream<String> exportedBy(List<Unit> units) {
    return units.stream().flatMap(unit -> unit.symbols().exported().keySet().stream());
  }

  // Such as mi_malloc beside mi_free.
  private static Optional<String> likelyFlag(List<Unit> all) {
    return exportedBy(all)
        .filter(name -> name.endsWith("malloc"))
        .map(name -> name.substring(0, name.length() - "malloc".length()))
        .filter(prefix -> exporter(all, prefix + "free").isPresent())
        .min((one, other) -> one.length() - other.length())
        .map(
            prefix ->
                Stream.of(Role.values())
                    .filter(role -> exporter(all, prefix + role).isPresent())
                    .map(role -> role + "=" + prefix + role)
                    .toList())
        .map(pairs -> "--functions " + String.join(",", pairs));
  }

  /** The linker's name for a function. */
  Optional<String> symbolOf(Role role) {
    return Optional.ofNullable(names.get(role))
        .flatMap(name -> exporter(units, name).map(unit -> unit.symbols().exported().get(name)));
  }

  /** Empty for a library's function, and for one whose name a macro makes. */
  Optional<Signature> signatureOf(Role role) {
    String name = names.get(role);
    if (name == null) return Optional.empty();
    return exporter(units, name).orElse(units.get(0)).signatureOf(name);
  }

  boolean hasStaticChecker() {
    String name = names.get(Role.CHECK);
    return name != null
        && exporter(units, name).isEmpty()
        && units.get(0).symbols().local().contains(name);
  }

  boolean usesMemlib() {
    return convention != Convention.PLUG_IN
        && units.stream().noneMatch(Unit::hasMemlib)
        && units.stream().anyMatch(Unit::needsMemlib);
  }

  /** Whether it is for the handout that has mem_map in place of mem_sbrk. */
  boolean mapsPages() {
    return convention == Convention.MALLOC_LAB
        && units.stream().anyMatch(unit -> unit.symbols().needed().containsKey("mem_map"));
  }

  /** What C++ needs from elsewhere and has not declared extern "C": the linker's name for each. */
  Map<String, String> neededAsCxx() {
    Map<String, String> needed = new TreeMap<>();
    units.forEach(
        unit ->
            unit.symbols()
                .needed()
                .forEach(
                    (name, symbol) -> {
                      if (!name.equals(symbol) && exporter(units, name).isEmpty())
                        needed.put(name, symbol);
                    }));
    return needed;
  }

  /** Where its handout's heap always began, if the solution counts on that. */
  OptionalLong fixedAddress() {
    return usesMemlib() && units.stream().anyMatch(Unit::namesFixedAddress)
        ? OptionalLong.of(Unit.FIXED_ADDRESS)
        : OptionalLong.empty();
  }

  /** Whether the handout's memlib is built into it, and so must be started as its driver would. */
  boolean bringsMemlib() {
    return convention == Convention.MALLOC_LAB
        && exporter(units, "mem_init").filter(Unit::hasMemlib).isPresent();
  }

  /** Whether the runner can call it as it is. */
  boolean needsNoGlue() {
    return convention == Convention.STANDARD
        || (convention == Convention.PLUG_IN
            && names.entrySet().stream()
                .allMatch(named -> symbolOf(named.getKey()).equals(Optional.of(named.getValue()))));
  }

  boolean isHandoutWhoseInitGives(Signature.Type type) {
    return convention == Convention.MALLOC_LAB
        && signatureOf(Role.INIT).filter(init -> init.result() == type).isPresent();
  }

  /** What the convention asks of a block. */
  int alignment() {
    boolean isOlderLab =
        convention == Convention.MALLOC_LAB
            && !isHandoutWhoseInitGives(Signature.Type.BOOL)
            && !mapsPages();
    return isOlderLab || convention == Convention.MYINIT ? 8 : 16;
  }

  /** Such as "the malloc lab, older handout (mm_init, mm_malloc, mm_free)". */
  String description() {
    String handout =
        isHandoutWhoseInitGives(Signature.Type.INT)
            ? ", older handout"
            : isHandoutWhoseInitGives(Signature.Type.BOOL) ? ", 64-bit handout" : "";
    if (mapsPages()) handout = ", over mem_map";
    return convention.title + handout + " (" + String.join(", ", names.values()) + ")";
  }
}
