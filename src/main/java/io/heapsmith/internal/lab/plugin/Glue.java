package io.heapsmith.internal.lab.plugin;

import static io.heapsmith.internal.lab.plugin.Signature.Type.BOOL;
import static io.heapsmith.internal.lab.plugin.Signature.Type.INT;
import static io.heapsmith.internal.lab.plugin.Signature.Type.POINTER;
import static io.heapsmith.internal.lab.plugin.Signature.Type.SIZE;
import static io.heapsmith.internal.lab.plugin.Signature.Type.UNKNOWN;
import static io.heapsmith.internal.lab.plugin.Signature.Type.VOID;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Writes the plug-in functions in terms of an allocator's own. It declares those by their linker
 * names, so it needs none of the user's headers, and serves C, C++ and libraries alike.
 */
final class Glue {
  /** The name by which a static heap checker is exported. */
  static final String STATIC_CHECKER = "heapsmith_glue_checker";

  /** Starts the glue's name for a function; it keeps clear of the user's. */
  private static final String THEIR = "their_";

  private final Recognition found;
  private final StringBuilder text = new StringBuilder();

  private Glue(Recognition found) {
    this.found = found;
  }

  static String of(Recognition found) throws IOException {
    return new Glue(found).write();
  }

  /** Whether the allocator is given no region. */
  static boolean hasOwnMemory(Recognition found) {
    return found.mapsPages()
        || (found.convention() != Convention.PLUG_IN
            && !found.usesMemlib()
            && !new Glue(found).takesRegion());
  }

  private String write() throws IOException {
    if (passesHandle() && !has(Role.INIT))
      throw new BadInputException(
          found.names().get(Role.MALLOC)
              + " takes a handle first; name the function that makes it, as in --functions init=NAME");
    text.append("// Presents " + found.description() + " as a plug-in.\n\n");
    text.append("#ifndef _GNU_SOURCE\n#define _GNU_SOURCE\n#endif\n");
    for (String header :
        List.of("stdbool.h", "stdint.h", "stdlib.h", "string.h", "sys/mman.h", "unistd.h"))
      text.append("#include <" + header + ">\n");
    text.append('\n');
    if (found.usesMemlib()) supplyMemlib();
    found.names().keySet().forEach(this::declare);
    text.append("\nconst size_t heapsmith_glue_alignment = " + found.alignment() + ";\n");
    found
        .fixedAddress()
        .ifPresent(
            at -> text.append("const uint64_t heapsmith_glue_address = %#x;\n".formatted(at)));
    if (hasOwnMemory(found)) text.append("const bool heapsmith_glue_own_memory = true;\n");
    if (found.names().keySet().stream().anyMatch(role -> signatureOf(role).result() == UNKNOWN))
      text.append("static int8_t init_result;\n");
    define("void *", Role.INIT, "void *memory, size_t size", create());
    define("void *", Role.MALLOC, "void *allocator, size_t size", request(Role.MALLOC, "size"));
    define("void ", Role.FREE, "void *allocator, void *block", call(Role.FREE, "block") + ";");
    if (has(Role.REALLOC))
      define(
          "void *",
          Role.REALLOC,
          "void *allocator, void *block, size_t size",
          request(Role.REALLOC, "block", "size"));
    if (has(Role.CALLOC))
      define(
          "void *",
          Role.CALLOC,
          "void *allocator, size_t count, size_t size",
          request(Role.CALLOC, "count", "size"));
    if (has(Role.CHECK)) define("bool ", Role.CHECK, "void *allocator", check());
    define(
        "void ",
        Role.DESTROY,
        "void *allocator",
        has(Role.DESTROY) ? call(Role.DESTROY) + ";" : "");
    return text.toString();
  }

  // A handout's memlib.h has no extern "C", so C++ asks for its functions by other names.
  private void supplyMemlib() throws IOException {
    text.append(Resources.text("memlib.inc")).append('\n');
    String header = Resources.text("memlib.h");
    for (Map.Entry<String, String> needed : found.neededAsCxx().entrySet()) {
      String name = needed.getKey();
      if (name.matches("(mem|mm)_\\w+") && header.contains(name + "("))
        text.append("extern __typeof__(" + name + ") " + needed.getValue())
            .append(" __attribute__((alias(\"" + name + "\")));\n");
    }
  }

  private boolean has(Role role) {
    return found.names().containsKey(role);
  }

  private Signature signatureOf(Role role) {
    return found.signatureOf(role).orElseGet(() -> usualSignatureOf(role));
  }

  private Signature usualSignatureOf(Role role) {
    boolean isLab = found.convention() == Convention.MALLOC_LAB;
    Signature plain =
        switch (role) {
          case INIT ->
              isLab
                  ? Signature.of(UNKNOWN)
                  : Signature.of(
                      found.convention() == Convention.MYINIT ? BOOL : VOID, POINTER, SIZE);
          case MALLOC -> Signature.of(POINTER, SIZE);
          case FREE -> Signature.of(VOID, POINTER);
          case REALLOC -> Signature.of(POINTER, POINTER, SIZE);
          case CALLOC -> Signature.of(POINTER, SIZE, SIZE);
          case CHECK -> isLab ? Signature.of(UNKNOWN, INT) : Signature.of(BOOL);
          case DESTROY -> Signature.of(VOID);
        };
    if (found.convention() != Convention.PLUG_IN) return plain;
    if (role == Role.INIT) return Signature.of(POINTER, POINTER, SIZE);
    List<Signature.Type> withHandle = new ArrayList<>(List.of(POINTER));
    withHandle.addAll(plain.parameters());
    return new Signature(plain.result(), withHandle, "");
  }

  private void declare(Role role) {
    Signature signature = signatureOf(role);
    List<String> types = signature.parameters().stream().map(type -> type.inC).toList();
    text.append(signature.result().inC + " " + THEIR + role)
        .append("(" + (types.isEmpty() ? "void" : String.join(", ", types)) + ")")
        .append(" __asm__(\"" + found.symbolOf(role).orElse(STATIC_CHECKER) + "\");\n");
  }

  private void define(String result, Role role, String parameters, String body) {
    if (found.symbolOf(role).filter(role.plugInName::equals).isPresent()) return;
    text.append("\n" + result + role.plugInName + "(" + parameters + ") {\n")
        .append(body.isEmpty() ? "" : body.indent(2))
        .append("}\n");
  }

  /** Whether each function takes first what init gave, as in tlsf_malloc(tlsf, size). */
  private boolean passesHandle() {
    List<Signature.Type> types = signatureOf(Role.MALLOC).parameters();
    if (types.size() < 2 || types.get(1) == POINTER || types.get(0) == INT) return false;
    // With nothing to make a handle, (size_t, int) is a size and a line number.
    return has(Role.INIT) || types.get(0) == POINTER || types.get(1) != INT;
  }

  private boolean takesRegion() {
    return has(Role.INIT) && signatureOf(Role.INIT).parameters().contains(POINTER);
  }

  // Parameters beyond the usual are for a line number or a file's name, or ask for more output.
  private String call(Role role, String... usual) {
    List<String> arguments = new ArrayList<>(passesHandle() ? List.of("allocator") : List.of());
    arguments.addAll(List.of(usual));
    List<Signature.Type> types = signatureOf(role).parameters();
    while (arguments.size() < types.size())
      arguments.add(types.get(arguments.size()) == POINTER ? "\"\"" : "0");
    // A pointer behind a typedef is declared as a number.
    for (int i = 0; i < types.size(); i++) {
      if (types.get(i) == SIZE && List.of("allocator", "block").contains(arguments.get(i)))
        arguments.set(i, "(size_t)" + arguments.get(i));
    }
    return THEIR + role + "(" + String.join(", ", arguments.subList(0, types.size())) + ")";
  }

  // A size that its parameter cannot hold would be cut here, through no fault of the allocator.
  private String request(Role role, String... usual) {
    List<Signature.Type> types = signatureOf(role).parameters();
    StringBuilder body = new StringBuilder();
    for (int i = 0, at = passesHandle() ? 1 : 0; i < usual.length && at < types.size(); i++, at++) {
      if (types.get(at) == INT) body.append("if (" + usual[i] + " > INT32_MAX) return NULL;\n");
    }
    return body + "return (void *)" + call(role, usual) + ";";
  }

  private String create() {
    String start = "";
    if (found.usesMemlib()) start = "heap_start = memory;\nheap_limit = size;\nheap_size = 0;\n";
    if (found.bringsMemlib()) start = "extern void mem_init(void);\nmem_init();\n";
    if (!has(Role.INIT)) return start + "return memory;";
    Signature init = signatureOf(Role.INIT);
    // The one parameter of myinit(int) chooses a policy.
    boolean choosesPolicy = found.convention() == Convention.MYINIT && !takesRegion();
    List<String> arguments =
        init.parameters().stream()
            .map(type -> type == POINTER ? "memory" : choosesPolicy ? "0" : "size")
            .toList();
    String call = THEIR + Role.INIT + "(" + String.join(", ", arguments) + ")";
    return start
        + switch (init.result()) {
          case VOID -> call + ";\nreturn memory;";
          case BOOL -> "return " + call + " ? memory : NULL;";
          case INT -> "return " + call + " >= 0 ? memory : NULL;";
          case SIZE, POINTER -> "return (void *)" + call + ";";
          case UNKNOWN ->
              // 0 is success as an int and failure as a bool, and only a lack of memory fails it.
              "init_result = "
                  + call
                  + ";\nreturn init_result == -1"
                  + (found.usesMemlib() ? " || (init_result == 0 && ran_out)" : "")
                  + " ? NULL : memory;";
        };
  }

  private String check() {
    String call = call(Role.CHECK);
    return switch (signatureOf(Role.CHECK).result()) {
      case VOID, POINTER -> call + ";\nreturn true;";
      case BOOL -> "return " + call + ";";
      case INT, SIZE ->
          """
          // Some give 0 for a sound heap and some for a damaged one; the first heap is a new one.
          static int32_t zero_is_sound = -1;
          int32_t answer = %s;
          if (zero_is_sound < 0) zero_is_sound = answer == 0;
          return zero_is_sound ? answer == 0 : answer > 0;"""
              .formatted(call);
      case UNKNOWN ->
          """
          // It may return nothing. It is believed only in the handout where mm_init gives true.
          static int32_t gives_bool = -1;
          int8_t answer = %s;
          if (gives_bool < 0) gives_bool = init_result == 1 && answer == 1;
          return !gives_bool || answer != 0;"""
              .formatted(call);
    };
  }
}
