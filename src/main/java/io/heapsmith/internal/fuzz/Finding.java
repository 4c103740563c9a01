package io.heapsmith.internal.fuzz;

/**
 * Something that an allocator did wrong.
 *
 * @param kind a few words that stay the same while the scenario is shrunk
 * @param sentence what happened, with the values
 * @param call the call at which it showed, from 0; -1 if before the first
 */
public record Finding(String kind, String sentence, int call) {}
