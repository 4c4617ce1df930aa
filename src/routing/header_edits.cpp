#include <algorithm>
#include <array>

#include "sipigw/base/text.hpp"
#include "sipigw/routing/edits.hpp"
#include "sipigw/routing/number.hpp"

namespace sipigw::routing {
namespace {

using Names = std::initializer_list<std::string_view>;
using sipmsg::Message;
using sipmsg::NameAddress;

constexpr std::size_t longest_value = 1000;

bool is_among(std::string_view header, Names names) {
  return std::ranges::any_of(
      names, [&](std::string_view name) { return sipmsg::same_header_name(header, name); });
}

/// Transactions, dialogs, bodies and the extensions that we run rest on these.
bool is_structural(std::string_view header) {
  return to_lower(header).starts_with("content-") || is_among(header, {"Via",
                                                                       "Call-ID",
                                                                       "CSeq",
                                                                       "Contact",
                                                                       "Route",
                                                                       "Record-Route",
                                                                       "Max-Forwards",
                                                                       "Content-Length",
                                                                       "Content-Type",
                                                                       "Content-Encoding",
                                                                       "Require",
                                                                       "Proxy-Require",
                                                                       "Unsupported",
                                                                       "RSeq",
                                                                       "RAck",
                                                                       "Session-Expires",
                                                                       "Min-SE",
                                                                       "Authorization",
                                                                       "Proxy-Authorization",
                                                                       "Event",
                                                                       "Subscription-State",
                                                                       "Replaces"});
}

/// The dialog keeps them as its first INVITE had them.
bool names_the_dialog(std::string_view header) {
  return is_among(header, {"From", "To", request_uri_name});
}

bool is_token(std::string_view text) {
  return !text.empty() &&
         to_lower(text).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-.!%*_+`'~") ==
             std::string::npos;
}

bool is_one_line(std::string_view value) {
  return value.size() <= longest_value &&
         std::ranges::none_of(value, [](unsigned char c) { return c < ' ' || c == 0x7F; });
}

bool is_well_formed(std::string_view header, std::string_view value) {
  if (trim(value).empty() || !is_one_line(value)) {
    return false;
  }
  const auto each_item = [&](auto is_good) {
    return std::ranges::all_of(sipmsg::split_list(value), is_good);
  };
  if (is_among(header, {"P-Asserted-Identity", "P-Preferred-Identity", "P-Called-Party-ID",
                        "Remote-Party-ID", "History-Info", "Diversion", "Alert-Info", "Call-Info",
                        "Error-Info", "Reply-To", "Referred-By", "Refer-To", "Path"})) {
    return each_item([](std::string_view item) { return NameAddress::parse_strictly(item).ok(); });
  }
  if (is_among(header, {"Reason"})) {
    return each_item([](std::string_view item) { return sipmsg::Reason::parse(item).ok(); });
  }
  if (is_among(header, {"Supported", "Allow", "Allow-Events", "Priority"})) {
    return each_item(is_token);
  }
  if (is_among(header, {"Expires", "Min-Expires", "Retry-After"})) {
    // An INVITE that expires at once would fail every call.
    return parse_number<std::uint32_t>(trim(value.substr(0, value.find_first_of(";(")))) >=
           (is_among(header, {"Expires"}) ? 1U : 0U);
  }
  return true;
}

/// A rewrite must leave the dialog's tags, and the number that was routed.
bool is_sound_change(std::string_view header, const std::string& before, const std::string& after) {
  if (!names_the_dialog(header)) {
    return is_well_formed(header, after);
  }
  if (!is_one_line(after)) {
    return false;
  }
  if (sipmsg::same_header_name(header, request_uri_name)) {
    const auto old = sipmsg::Uri::parse(before);
    const auto changed = sipmsg::Uri::parse(after);
    return old && changed && changed->scheme != sipmsg::Scheme::other &&
           (changed->scheme == sipmsg::Scheme::sips) == (old->scheme == sipmsg::Scheme::sips) &&
           old->user == changed->user &&
           old->user_parameters.get("rn") == changed->user_parameters.get("rn");
  }
  const auto old = NameAddress::parse(before);
  const auto changed = NameAddress::parse_strictly(after);
  return old && changed && old->tag() == changed->tag();
}

bool is_for(const HeaderEdit& edit, const Message& message) {
  if (names_the_dialog(edit.header) && !message.to_tag().empty()) {
    return false;
  }
  const std::string name =
      message.is_request() ? message.method_text : std::to_string(code(message.status));
  return std::ranges::any_of(edit.messages, [&](const std::string& wanted) {
    return std::ranges::equal(wanted, name, [](char each, char has) {
      return each == has || (each == 'x' && is_digit(has));
    });
  });
}

/// True if it has changed the message.
Result<bool> rewrite_header(const HeaderEdit& edit, Message& message) {
  const Error malformed{fmt::format(
      "{} would make {} malformed{}", edit.key, edit.header,
      names_the_dialog(edit.header) ? ", or change its tag, number or need for TLS" : "")};
  if (sipmsg::same_header_name(edit.header, request_uri_name)) {
    auto after = edit.pattern.rewrite(message.request_uri, edit.value);
    if (after && !is_sound_change(edit.header, message.request_uri, *after)) {
      return malformed;
    }
    message.request_uri = after.value_or(message.request_uri);
    return after.has_value();
  }
  sipmsg::Headers headers;
  bool has_changed = false;
  for (const auto& [name, value] : message.headers) {
    const auto after = sipmsg::same_header_name(name, edit.header)
                           ? edit.pattern.rewrite(value, edit.value)
                           : std::nullopt;
    has_changed = has_changed || after;
    if (after && trim(*after).empty() && !names_the_dialog(name)) {
      continue;  // Nothing is left of it.
    }
    if (after && !is_sound_change(name, value, *after)) {
      return malformed;
    }
    headers.add(name, after.value_or(value));
  }
  message.headers = std::move(headers);
  return has_changed;
}

Outcome check_header_name(const HeaderEdit& edit) {
  const std::string& header = edit.header;
  if (!is_token(header)) {
    return Error{fmt::format("'{}' is not the name of a header; write it like X-Account", header)};
  }
  if (is_structural(header)) {
    return Error{
        fmt::format("the call rests on {}, so an edit would break it; remove this edit", header)};
  }
  if (is_among(header, {"Privacy"})) {
    return Error{
        "an edit of Privacy could reveal a withheld number; use `trust` or `screening` instead"};
  }
  if (is_among(header, {"History-Info", "Diversion"}) && edit.action == EditAction::rewrite) {
    return Error{
        fmt::format("a rewrite of {} could drop its privacy marks; remove the header, or "
                    "use `numbers` for its numbers",
                    header)};
  }
  if (names_the_dialog(header) &&
      (edit.action != EditAction::rewrite || edit.messages != std::vector<std::string>{"INVITE"})) {
    return Error{
        fmt::format("the dialog rests on {}; it can only be rewritten, with `match` and "
                    "`replace`, and only with message: INVITE",
                    header)};
  }
  return Done{};
}

}  // namespace

bool is_editable(std::string_view sip_message) {
  constexpr auto methods = std::to_array<std::string_view>(
      {"INVITE", "ACK", "BYE", "CANCEL", "PRACK", "UPDATE", "INFO", "OPTIONS", "SUBSCRIBE"});
  // The transaction layer makes the 100 itself.
  const bool is_status = sip_message.size() == 3 && sip_message != "100" &&
                         sip_message.front() >= '1' && sip_message.front() <= '6' &&
                         sip_message.find_first_not_of("0123456789x") == std::string_view::npos;
  return is_status || std::ranges::find(methods, sip_message) != methods.end();
}

Outcome check(const HeaderEdit& edit) {
  if (Outcome named = check_header_name(edit); !named) {
    return named;
  }
  if (edit.action != EditAction::remove && !is_one_line(edit.value)) {
    return Error{fmt::format(
        "its value must be one line of at most {} characters, with no control characters; mend it",
        longest_value)};
  }
  if (sipmsg::same_header_name(edit.header, request_uri_name) &&
      to_lower(edit.value).starts_with("sips")) {
    return Error{"a sips: URI promises TLS on every hop; give the peer a tls: address instead"};
  }
  if (edit.action == EditAction::set && !is_well_formed(edit.header, edit.value)) {
    return Error{fmt::format("'{}' is not a valid value of {}; write it as it is to be sent",
                             edit.value, edit.header)};
  }
  return Done{};
}

std::vector<std::string> apply(const std::vector<HeaderEdit>& edits, Message& message,
                               Observer* observer) {
  std::vector<std::string> failures;
  for (const HeaderEdit& edit : edits) {
    if (!is_for(edit, message)) {
      continue;
    }
    if (edit.action == EditAction::set) {
      message.headers.set(edit.header, edit.value);
      tell(observer, "edit", {edit.key}, "{} is set to {}", edit.header, edit.value);
    } else if (edit.action == EditAction::remove && message.headers.has(edit.header)) {
      message.headers.remove(edit.header);
      tell(observer, "edit", {edit.key}, "{} is removed", edit.header);
    } else if (edit.action == EditAction::rewrite) {
      if (const auto has_changed = rewrite_header(edit, message); !has_changed) {
        failures.push_back(has_changed.error().message);
        tell(observer, "edit", {edit.key}, "left out: {}", failures.back());
      } else if (*has_changed) {
        tell(observer, "edit", {edit.key}, "{} is rewritten", edit.header);
      }
    }
  }
  return failures;
}

}  // namespace sipigw::routing
