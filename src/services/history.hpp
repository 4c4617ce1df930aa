#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "sipigw/services/context.hpp"
#include "sipigw/sipmsg/message.hpp"

// The way by which a call has come to its target, whichever header or parameters tell it.

namespace sipigw::services {

struct Party {
  std::optional<mapping::TelephoneNumber> number;
  bool is_private = false;
};

struct Retargeting {
  Party from;
  Party to;
  /// Nothing for the translation of a service number (RFC 8119).
  std::optional<isup::RedirectingReason> reason;
};

/// Oldest first.
using History = std::vector<Retargeting>;

inline constexpr std::size_t max_history_entries = 64;

Result<History> read_history_info(const sipmsg::Message& message, const Context& context);
Result<History> read_diversion_header(const sipmsg::Message& message, const Context& context);
/// Of one value of Diversion, which reads as `address`.
bool is_private_diversion(std::string_view value, const sipmsg::NameAddress& address);

/// A private party's number is written too, so whoever must not see it has to get none.
void write_history_info(const History& history, sipmsg::Message& message, const Context& context);
void write_diversion_header(const History& history, sipmsg::Message& message,
                            const Context& context);

/// In SIP form whatever the neighbour's scheme, as a tel URI takes no `cause`.
sipmsg::Uri uri_of(const Party& party, mapping::NumberRole role, const Context& context);
/// Nothing if it does not fit an ISUP parameter.
std::optional<mapping::TelephoneNumber> party_number_in(const sipmsg::Uri& uri,
                                                        const Context& context);

/// Whether the URI stands for a party that a privacy service has hidden (RFC 7044 10.1.2).
bool is_anonymized(const sipmsg::Uri& uri);
/// Outside the trust domain a private party is anonymized, and then has no mark (RFC 7544 3.2).
bool needs_privacy_mark(const Party& party, const Context& context);

/// Whether Privacy covers the whole history.
bool hides_history(const sipmsg::Message& message);

/// What the headers that the neighbour uses say, with the numbers only if we believe it.
struct ReadHistory {
  History diversions;
  History translations;
  bool is_from_diversion_header = false;
};
ReadHistory read_history(const sipmsg::Message& message, Context& context);

}  // namespace sipigw::services
