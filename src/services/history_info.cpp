#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "history.hpp"
#include "sipigw/base/text.hpp"

// History-Info (RFC 7044), with the reason in `cause` (RFC 4458; TS 29.163 7.5.4) or in an escaped
// Reason (7.4.6).

namespace sipigw::services {
namespace {

using isup::RedirectingReason;
using mapping::HistoryReason;

struct ReasonCodes {
  RedirectingReason reason;
  unsigned cause;
  unsigned in_reason_header;
};

// Tables 7.5.4.2.2.1 and 7.4.6.2.3.1. In reading, the first row that fits applies.
constexpr auto reason_codes = std::to_array<ReasonCodes>({
    {RedirectingReason::unknown, 404, 404},
    {RedirectingReason::deflection_immediate, 480, 302},
    {RedirectingReason::deflection_during_alerting, 487, 302},
    {RedirectingReason::unconditional, 302, 302},
    {RedirectingReason::user_busy, 486, 486},
    {RedirectingReason::no_reply, 408, 408},
    {RedirectingReason::mobile_not_reachable, 503, 503},
});
constexpr unsigned translation_cause = 380;

template <typename Value>
const ReasonCodes* codes_with(Value ReasonCodes::* column, Value value) {
  const auto* const row = std::ranges::find(reason_codes, value, column);
  return row == reason_codes.end() ? nullptr : row;
}

struct HistoryEntry {
  Party party;
  std::string index;
  /// The index in `mp`, `rc` or `np`.
  std::string stems_from;
  std::optional<unsigned> cause;
  /// The status with which this target has failed.
  std::optional<unsigned> failure;
  bool is_same_user = false;
};

std::string without_escapes(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto octet = text[at] == '%' ? from_hex(text.substr(at + 1, 2)) : Bytes{};
    const bool is_escape = octet && octet->size() == 1;
    plain += is_escape ? static_cast<char>(octet->front()) : text[at];
    at += is_escape ? 2 : 0;
  }
  return plain;
}

/// Wherever it stands in the entry, since a tel URI has no place for it and senders put it
/// anywhere.
bool asks_for_privacy(std::string_view entry) {
  std::string text = to_lower(without_escapes(entry));
  std::erase_if(text, [](char c) { return c == ' ' || c == '\t'; });
  std::ranges::replace(text, ':', '=');
  for (std::size_t at = text.find("privacy="); at != std::string::npos;
       at = text.find("privacy=", at)) {
    const std::string value = text.substr(at, text.find_first_of("&>", at) - at);
    at += value.size();
    for (const char* const word : {"history", "header", "session"}) {
      if (value.find(word) != std::string::npos) {
        return true;
      }
    }
  }
  return false;
}

std::optional<unsigned> failure_in(const sipmsg::Uri& uri) {
  sipmsg::Headers escaped;
  for (const std::string_view field : split(uri.headers, '&')) {
    // Not only at its start, as some put a semicolon or "?" between two headers.
    constexpr std::string_view label = "reason=";
    const std::string plain = without_escapes(field);
    if (const std::size_t at = to_lower(plain).find(label); at != std::string::npos) {
      escaped.add("Reason", plain.substr(at + label.size()));
    }
  }
  const auto reason = sipmsg::Reason::find(escaped, "SIP");
  return reason && reason->cause ? std::optional<unsigned>(*reason->cause) : std::nullopt;
}

HistoryEntry entry_of(const sipmsg::NameAddress& address, bool is_private, const Context& context) {
  const sipmsg::Uri& uri = address.uri;
  const bool is_number = uri.scheme == sipmsg::Scheme::tel || uri.parameters.is("user", "phone");
  const auto parameter = [&](std::string_view name, std::string_view otherwise) {
    return address.parameters.get(name).value_or(otherwise);
  };
  return {.party = {is_number ? party_number_in(uri, context) : std::nullopt,
                    is_private || is_anonymized(uri)},
          .index = std::string(parameter("index", "")),
          .stems_from = std::string(parameter("mp", parameter("rc", parameter("np", "")))),
          .cause = parse_number<unsigned>(
              uri.parameters.get("cause").value_or(uri.user_parameters.get("cause").value_or(""))),
          .failure = failure_in(uri),
          .is_same_user = address.parameters.has("rc") || address.parameters.has("np")};
}

/// The entry that this one stems from, or if it names none the one before; null if there is none.
const HistoryEntry* source_of(const std::vector<HistoryEntry>& entries, std::size_t position) {
  const std::string& stems_from = entries[position].stems_from;
  for (std::size_t before = position; before-- > 0;) {
    if (stems_from.empty() || entries[before].index == stems_from) {
      return &entries[before];
    }
  }
  return nullptr;
}

/// RFC 7044 10.4: a user's contact, which a 3xx may come from, is still that user.
void identify_last_contact(std::vector<HistoryEntry>& entries) {
  HistoryEntry& contact = entries.back();
  const HistoryEntry* const user = source_of(entries, entries.size() - 1);
  if (contact.is_same_user && user != nullptr) {
    contact.party = {contact.party.number ? contact.party.number : user->party.number,
                     contact.party.is_private || user->party.is_private};
  }
}

std::optional<Retargeting> retargeting_to(const std::vector<HistoryEntry>& entries,
                                          std::size_t position) {
  const HistoryEntry& entry = entries[position];
  const HistoryEntry* const source = source_of(entries, position);
  Retargeting step{source != nullptr ? source->party : Party{}, entry.party};
  if (entry.cause == translation_cause) {
    return step;
  }
  // A further contact of the same user repeats the `cause` of the entry that it stems from.
  if (entry.is_same_user) {
    return std::nullopt;
  }
  if (const auto* const codes = codes_with(&ReasonCodes::cause, entry.cause.value_or(0))) {
    step.reason = codes->reason;
  } else if (const auto failure = position == 0 ? std::nullopt : entries[position - 1].failure) {
    const auto* const row = codes_with(&ReasonCodes::in_reason_header, *failure);
    step.reason = row != nullptr ? row->reason : RedirectingReason::unknown;
  }
  return step.reason ? std::optional(step) : std::nullopt;
}

const ReasonCodes& codes_for(RedirectingReason reason) {
  const ReasonCodes* const codes = codes_with(&ReasonCodes::reason, reason);
  return codes != nullptr ? *codes : reason_codes.front();
}

/// The entry between two steps, of which either may be null.
sipmsg::Uri target_between(const Retargeting* arrival, const Retargeting* departure,
                           const Context& context) {
  const HistoryReason form = context.services().history_reason;
  const Party& party = departure != nullptr ? departure->from : arrival->to;
  sipmsg::Uri uri = uri_of(
      party,
      departure != nullptr ? mapping::NumberRole::redirecting : mapping::NumberRole::redirection,
      context);
  if (arrival != nullptr && (!arrival->reason || form != HistoryReason::reason)) {
    uri.parameters.set("cause", std::to_string(arrival->reason ? codes_for(*arrival->reason).cause
                                                               : translation_cause));
  }
  if (needs_privacy_mark(party, context)) {
    uri.headers = "Privacy=history";
  }
  if (departure != nullptr && departure->reason && form != HistoryReason::cause) {
    uri.headers += fmt::format("{}Reason=SIP%3Bcause%3D{}", uri.headers.empty() ? "" : "&",
                               codes_for(*departure->reason).in_reason_header);
  }
  return uri;
}

/// The index of the last entry; empty if there is none, or it is no index.
std::string last_index_in(const std::vector<std::string>& entries) {
  constexpr std::size_t longest = 4 * max_history_entries;
  const auto last = entries.empty() ? "" : entries.back();
  const auto address = sipmsg::NameAddress::parse(last);
  const std::string_view index = address ? address->parameters.get("index").value_or("") : "";
  const bool is_sound = index.size() <= longest &&
                        std::ranges::all_of(split(index, '.'), [](std::string_view number) {
                          return !number.empty() && all_digits(number);
                        });
  return is_sound ? std::string(index) : "";
}

}  // namespace

Result<History> read_history_info(const sipmsg::Message& message, const Context& context) {
  const auto values = message.headers.get_list("History-Info");
  if (values.size() > max_history_entries) {
    return Error{fmt::format("History-Info has more than {} entries", max_history_entries)};
  }
  std::vector<HistoryEntry> entries;
  History history;
  for (const std::string_view value : values) {
    const auto address = sipmsg::NameAddress::parse(value);
    if (!address) {
      return Error{"History-Info has a malformed entry"};
    }
    entries.push_back(entry_of(*address, asks_for_privacy(value), context));
    identify_last_contact(entries);
    if (auto step = retargeting_to(entries, entries.size() - 1)) {
      history.push_back(std::move(*step));
    }
  }
  return history;
}

void write_history_info(const History& history, sipmsg::Message& message, const Context& context) {
  std::string entries;
  // RFC 7044 9.4: a response repeats the request's entries, and ours go on from the last.
  std::string index = message.is_request() ? "" : last_index_in(context.setup->received_history);
  if (!index.empty()) {
    for (const std::string& received : context.setup->received_history) {
      entries += (entries.empty() ? "" : ", ") + sipmsg::without_slips(received);
    }
  }
  const auto add = [&](const sipmsg::Uri& target, std::string_view relation) {
    sipmsg::NameAddress entry{.uri = target};
    const std::string parent = std::exchange(index, index.empty() ? "1" : index + ".1");
    entry.parameters.set("index", index);
    if (!parent.empty()) {
      entry.parameters.set(relation, parent);
    }
    entries += (entries.empty() ? "" : ", ") + entry.to_string();
  };
  // Table 7.5.4.3.8: a response has the first entry only as a place for Reason.
  if (const sipmsg::Uri first = target_between(nullptr, &history.front(), context);
      message.is_request() || !first.headers.empty()) {
    add(first, "rc");
  } else if (index.empty()) {
    index = "1";
  }
  for (std::size_t next = 1; next <= history.size(); ++next) {
    add(target_between(&history[next - 1], next == history.size() ? nullptr : &history[next],
                       context),
        "mp");
  }
  message.headers.add("History-Info", entries);
}

}  // namespace sipigw::services
