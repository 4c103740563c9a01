/** Runs a user's command on a preloaded malloc: once, or many times to compare mallocs. */
@NullMarked
package io.heapsmith.internal.lab.command;

import org.jspecify.annotations.NullMarked;
