/**
 * Where another process's memory is.
 *
 * <pre>
 * Target, Mapping, Unclaimed      /proc: which pages are resident
 * Jcmd, VmInfo                    the Attach API: where the JVM's parts lie, and malloc's figures
 * DirectBuffers, HotSpot          the JVM's count of direct buffers, read from its memory
 * Allocators                      the census of Heapsmith's allocators
 * Split                           gives each resident byte to one Part
 * Inspection, Findings, Advice    one look; what it shows beside an earlier one; what to do
 * </pre>
 */
@NullMarked
package io.heapsmith.internal.lab.inspect;

import org.jspecify.annotations.NullMarked;
