#pragma once

#include <optional>
#include <span>
#include <string>

#include "request_gate.hpp"
#include "sipigw/sipmsg/glance.hpp"

namespace sipigw::sip {

/// In overload, looks at each datagram before sofia-sip reads it, and refuses requests itself. A
/// refusal by way of sofia-sip costs a fifth of a whole call, so a flood would leave little time
/// for calls. Whatever it does not understand is left in the socket.
class FloodScreen {
 public:
  FloodScreen(RequestGate& gate, const SourceFilter& admits, Crossing& crossing)
      : gate_(gate), admits_(admits), crossing_(crossing) {}

  /// It works for a second after each refusal or backlog, and otherwise costs nothing.
  void look_at_load(TimePoint now, Duration socket_delay);
  /// Takes from each socket until a datagram for sofia-sip is first, or a batch is done.
  void sift(std::span<const int> sockets);

 private:
  /// False if it has left the first datagram, or there is none.
  bool take_first(int socket);
  std::optional<sipmsg::Glance::Reply> refusal_of(std::string_view datagram,
                                                  const TransportAddress& source);

  RequestGate& gate_;
  const SourceFilter& admits_;
  Crossing& crossing_;
  std::uint64_t refusals_ = 0;
  TimePoint needed_until_;
  bool is_needed_ = false;
  std::string buffer_ = std::string(sipmsg::max_message_size, '\0');
};

}  // namespace sipigw::sip
