#include "sipigw/sipmsg/codes.hpp"

#include <algorithm>
#include <array>

namespace sipigw::sipmsg {
namespace {

/// In the order of Method.
constexpr auto method_names = std::to_array<std::string_view>(
    {"", "INVITE", "ACK", "BYE", "CANCEL", "OPTIONS", "REGISTER", "PRACK", "UPDATE", "INFO",
     "REFER", "SUBSCRIBE", "NOTIFY", "MESSAGE", "PUBLISH"});
static_assert(method_names.size() == static_cast<std::size_t>(Method::publish) + 1);

struct Phrase {
  int code;
  std::string_view text;
};

constexpr auto phrases = std::to_array<Phrase>({
    {100, "Trying"},
    {180, "Ringing"},
    {181, "Call Is Being Forwarded"},
    {182, "Queued"},
    {183, "Session Progress"},
    {199, "Early Dialog Terminated"},
    {200, "OK"},
    {202, "Accepted"},
    {204, "No Notification"},
    {300, "Multiple Choices"},
    {301, "Moved Permanently"},
    {302, "Moved Temporarily"},
    {305, "Use Proxy"},
    {380, "Alternative Service"},
    {400, "Bad Request"},
    {401, "Unauthorized"},
    {402, "Payment Required"},
    {403, "Forbidden"},
    {404, "Not Found"},
    {405, "Method Not Allowed"},
    {406, "Not Acceptable"},
    {407, "Proxy Authentication Required"},
    {408, "Request Timeout"},
    {410, "Gone"},
    {412, "Conditional Request Failed"},
    {413, "Request Entity Too Large"},
    {414, "Request-URI Too Long"},
    {415, "Unsupported Media Type"},
    {416, "Unsupported URI Scheme"},
    {417, "Unknown Resource-Priority"},
    {420, "Bad Extension"},
    {421, "Extension Required"},
    {422, "Session Interval Too Small"},
    {423, "Interval Too Brief"},
    {424, "Bad Location Information"},
    {428, "Use Identity Header"},
    {429, "Provide Referrer Identity"},
    {433, "Anonymity Disallowed"},
    {436, "Bad Identity Info"},
    {437, "Unsupported Credential"},
    {438, "Invalid Identity Header"},
    {440, "Max-Breadth Exceeded"},
    {469, "Bad Info Package"},
    {480, "Temporarily Unavailable"},
    {481, "Call/Transaction Does Not Exist"},
    {482, "Loop Detected"},
    {483, "Too Many Hops"},
    {484, "Address Incomplete"},
    {485, "Ambiguous"},
    {486, "Busy Here"},
    {487, "Request Terminated"},
    {488, "Not Acceptable Here"},
    {489, "Bad Event"},
    {491, "Request Pending"},
    {493, "Undecipherable"},
    {500, "Server Internal Error"},
    {501, "Not Implemented"},
    {502, "Bad Gateway"},
    {503, "Service Unavailable"},
    {504, "Server Time-out"},
    {505, "Version Not Supported"},
    {513, "Message Too Large"},
    {580, "Precondition Failure"},
    {600, "Busy Everywhere"},
    {603, "Decline"},
    {604, "Does Not Exist Anywhere"},
    {606, "Not Acceptable"},
    {607, "Unwanted"},
    {608, "Rejected"},
});
static_assert(std::ranges::is_sorted(phrases, {}, &Phrase::code));

// RFC 3261 7.2
constexpr auto class_names =
    std::to_array<std::string_view>({"", "Provisional", "Success", "Redirection", "Client Error",
                                     "Server Error", "Global Failure"});

}  // namespace

Method method_named(std::string_view text) {
  const auto* const name = std::ranges::find(method_names, text);
  return name == method_names.end() ? Method::other
                                    : static_cast<Method>(name - method_names.begin());
}

std::string_view to_string(Method method) {
  return method_names.at(static_cast<std::size_t>(method));
}

std::string_view standard_phrase(Status status) {
  const auto* const phrase = std::ranges::lower_bound(phrases, code(status), {}, &Phrase::code);
  if (phrase != phrases.end() && phrase->code == code(status)) {
    return phrase->text;
  }
  const auto status_class = static_cast<std::size_t>(code(status) / 100);
  return status_class < class_names.size() ? class_names[status_class] : "";
}

}  // namespace sipigw::sipmsg
