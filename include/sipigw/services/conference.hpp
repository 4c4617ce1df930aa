#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sipigw/base/result.hpp"
#include "sipigw/isup/services.hpp"
#include "sipigw/mapping/numbers.hpp"
#include "sipigw/sipmsg/message.hpp"

namespace sipigw::services {

/// Whether Contact has `isfocus` (RFC 3840).
bool is_from_focus(const sipmsg::Message& message);

/// What the documents of RFC 4575 have said of one conference (Q.1912.5 B.12.2.3).
struct Conference {
  static constexpr std::size_t max_endpoints = 256;
  static constexpr std::size_t max_notifications = 16;

  struct Endpoint {
    bool is_on_hold = false;
    bool is_owner = false;
    bool is_served = false;
  };

  /// By these two, the party behind the exchange is told from the others.
  std::string our_contact;
  std::optional<mapping::TelephoneNumber> served_number;

  bool is_established = false;
  std::optional<std::uint32_t> version;
  /// Those that take part, by their user's entity and their own.
  std::map<std::string, Endpoint> endpoints;

  /// Takes a document, and returns what the exchange has yet to hear of it.
  Result<std::vector<isup::Notification>> follow(std::string_view document);
};

}  // namespace sipigw::services
