/**
 * Shows this JVM's allocators to {@code heapsmith inspect}, with no thread that waits and no
 * socket.
 *
 * <pre>
 * inspect --SIGURG--&gt; Doorbell --&gt; Census --Tally of each root--&gt; Mailbox --/proc/PID/fd--&gt; inspect
 * </pre>
 */
@NullMarked
package io.heapsmith.internal.census;

import org.jspecify.annotations.NullMarked;
