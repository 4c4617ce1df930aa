#pragma once

#include <vector>

#include "scanner.hpp"
#include "sipigw/h248/message.hpp"
#include "writer.hpp"

// The text of everything inside a command's braces.

namespace sipigw::h248 {

/// `keywords` are the names that are tokens in this place.
Element read_element(Scanner& in, Keywords keywords = keyword::in_descriptors);
/// A list in braces.
std::vector<Element> read_elements(Scanner& in, Keywords keywords = keyword::in_descriptors);
/// Each as an item of the open braces.
void write_elements(Writer& out, const std::vector<Element>& elements);

/// From after the Error token.
ErrorDescriptor read_error(Scanner& in);
void write_error(Writer& out, const ErrorDescriptor& error);

void read_descriptor(Scanner& in, Command& command);
void write_descriptors(Writer& out, const Command& command);

}  // namespace sipigw::h248
