/** Internal: what each operation sends, and what its replies mean. Values here are bytes. */
@NullMarked
package dev.brine.client.internal.command;

import org.jspecify.annotations.NullMarked;
