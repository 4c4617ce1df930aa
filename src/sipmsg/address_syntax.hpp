#pragma once

#include <cstddef>
#include <string_view>

#include "sipigw/base/result.hpp"

// Where the parts of From, Contact, History-Info and their like begin and end (RFC 3261 20.10),
// even if the sender has quoted them badly.

namespace sipigw::sipmsg {

/// The parts of one address, as they were written.
struct AddressText {
  std::string_view display_name;
  std::string_view uri;
  /// All that follows the URI and its bracket.
  std::string_view parameters;
};

Result<AddressText> take_apart(std::string_view value);

/// Whether the display name or the parameters hold another URI in angle brackets.
bool has_second_uri(const AddressText& address);

/// Finds the tag in a From or To value without building its URI, as every message needs it.
std::string_view tag_in(std::string_view value);

/// The position of the comma that ends the first address of a list, or the size of the list.
std::size_t end_of_first_address(std::string_view list);

}  // namespace sipigw::sipmsg
