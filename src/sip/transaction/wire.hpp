#pragma once

#include "incoming.hpp"
#include "sipigw/sip/reports.hpp"

namespace sipigw::sip {

/// The transport as the transactions use it: each message also passes the tap.
class Wire {
 public:
  /// It opens the To tag of each stateless refusal, by which the ACK is known without being parsed.
  static constexpr std::string_view refusal_mark = "Refused-by-sipigw-";
  /// The tap gets so many refused requests in a second, so that tracing a flood costs little.
  static constexpr unsigned most_refusals_shown = 100;

  Wire(Transport& transport, const Clock& clock) : transport_(transport), clock_(clock) {}

  Transport& transport() const { return transport_; }
  void set_tap(Tap tap) { tap_ = std::move(tap); }

  void show(const Incoming& incoming);
  /// As Transport::send().
  std::optional<Flow> send(const Flow& flow, std::string_view text, Transport::Purpose purpose,
                           std::string_view call_id);

  /// Shows the request, and answers it without keeping anything (RFC 3261 8.2.7). An ACK, and a
  /// request without a usable Via, get no answer.
  void refuse(const Incoming& request, const Message& response);
  bool shows_refusals();

 private:
  void show(const Flow& flow, std::string_view text, std::string_view call_id, bool is_sent);

  Transport& transport_;
  const Clock& clock_;
  Tap tap_;
  unsigned refusals_shown_ = 0;
  TimePoint second_ends_;
};

/// The most that one message over that transport can hold.
std::size_t largest_message(sipmsg::Transport transport);

}  // namespace sipigw::sip
