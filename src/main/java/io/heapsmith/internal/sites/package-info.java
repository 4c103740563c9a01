/**
 * Where an allocator's live bytes came from, estimated from samples. It knows nothing of how blocks
 * are placed, and starts no work of its own.
 *
 * <pre>
 * Sampler       one thread's choice of which allocations to sample
 * Sites         one allocator's face: hears of sampled blocks, and reports
 * Samples       a tree's live samples, bounded in number
 * Pace          how far a tree widens its interval, to bound the time spent
 * </pre>
 */
@NullMarked
package io.heapsmith.internal.sites;

import org.jspecify.annotations.NullMarked;
