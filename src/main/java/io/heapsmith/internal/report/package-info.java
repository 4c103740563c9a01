/** Turns results into tables, JSON and CSV. Not public API. */
@NullMarked
package io.heapsmith.internal.report;

import org.jspecify.annotations.NullMarked;
