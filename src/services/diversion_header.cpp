#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "history.hpp"
#include "sipigw/base/text.hpp"

// Diversion (RFC 5806), whose values stand for those of History-Info as in RFC 7544.

namespace sipigw::services {
namespace {

struct ReasonWord {
  isup::RedirectingReason reason;
  std::string_view word;
};

// Any other word, such as "time-of-day", is read as the first.
constexpr auto reason_words = std::to_array<ReasonWord>({
    {isup::RedirectingReason::unknown, "unknown"},
    {isup::RedirectingReason::user_busy, "user-busy"},
    {isup::RedirectingReason::no_reply, "no-answer"},
    {isup::RedirectingReason::unconditional, "unconditional"},
    {isup::RedirectingReason::deflection_immediate, "deflection"},
    {isup::RedirectingReason::deflection_during_alerting, "deflection"},
    {isup::RedirectingReason::mobile_not_reachable, "unavailable"},
});

template <typename Value, typename Column>
const ReasonWord& word_row(const Value& value, Column column) {
  const auto* const row = std::ranges::find(reason_words, value, column);
  return row == reason_words.end() ? reason_words.front() : *row;
}

}  // namespace

bool is_private_diversion(std::string_view value, const sipmsg::NameAddress& address) {
  const sipmsg::Parameters& parameters = address.parameters;
  if ((parameters.has("privacy") && !parameters.is("privacy", "off")) ||
      address.uri.parameters.has("privacy") || is_anonymized(address.uri) ||
      to_lower(address.uri.headers).find("privacy") != std::string::npos) {
    return true;
  }
  if (!sipmsg::has_slip(value)) {
    return false;
  }
  // The slip may have swallowed the wish, so any mention counts but the one that says "off".
  const std::string text = to_lower(value);
  const std::size_t first = text.find("privacy");
  return parameters.has("privacy") ? first != text.rfind("privacy") : first != std::string::npos;
}

Result<History> read_diversion_header(const sipmsg::Message& message, const Context& context) {
  History history;
  std::size_t entries = 0;
  for (const std::string_view value : message.headers.get_list("Diversion")) {
    const auto address = sipmsg::NameAddress::parse(value);
    if (!address) {
      return Error{"Diversion has a malformed entry"};
    }
    const sipmsg::Parameters& parameters = address->parameters;
    if (++entries > max_history_entries) {
      return Error{fmt::format("Diversion has more than {} entries", max_history_entries)};
    }
    // A counter may say 99, which is no different from the limit once ISUP has counted to five.
    const std::size_t room =
        max_history_entries - std::min(history.size(), max_history_entries - 1);
    const std::size_t counter = std::clamp<std::size_t>(
        parse_number<std::uint8_t>(parameters.get("counter").value_or("")).value_or(1), 1, room);
    const bool is_private = is_private_diversion(value, *address);
    const std::string word = to_lower(parameters.get("reason").value_or(""));
    history.push_back({.from = {party_number_in(address->uri, context), is_private},
                       .reason = word_row(word, &ReasonWord::word).reason});
    // Those that it counts besides its own came before it, and are not known.
    history.insert(history.end(), counter - 1, {.reason = isup::RedirectingReason::unknown});
  }
  std::ranges::reverse(history);
  return history;
}

void write_diversion_header(const History& history, sipmsg::Message& message,
                            const Context& context) {
  History diversions = history;
  std::erase_if(diversions, [](const Retargeting& step) { return !step.reason; });
  const auto add = [&](const Retargeting& step, std::size_t counter) {
    sipmsg::NameAddress entry{.uri = uri_of(step.from, mapping::NumberRole::redirecting, context)};
    entry.parameters.set("reason", word_row(*step.reason, &ReasonWord::reason).word);
    entry.parameters.set("counter", std::to_string(counter));
    if (!step.from.is_private || needs_privacy_mark(step.from, context)) {
      entry.parameters.set("privacy", step.from.is_private ? "full" : "off");
    }
    message.headers.add("Diversion", entry.to_string());
  };
  // ISUP knows only the last and the first.
  if (diversions.size() > 1) {
    add(diversions.back(), diversions.size() - 1);
  }
  if (!diversions.empty()) {
    add(diversions.front(), 1);
  }
}

}  // namespace sipigw::services
