/** The command line. Its flags are public; its classes are not. */
@NullMarked
package io.heapsmith.internal.lab.cli;

import org.jspecify.annotations.NullMarked;
