/** What a report is made of: its HTML, tables and charts. Nothing here knows what they are about. */
@NullMarked
package io.qstress.internal.page;

import org.jspecify.annotations.NullMarked;
