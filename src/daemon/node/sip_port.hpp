#pragma once

#include <map>
#include <memory>
#include <optional>

#include "sipigw/call/switchboard.hpp"
#include "sipigw/sip/stack.hpp"

namespace sipigw::daemon {

/// The node's SIP stack: it tells the stack who the peers are, and takes it through a reload.
class SipPort {
 public:
  SipPort(std::unique_ptr<sip::Stack> stack, TimerWheel& timers, Log& log)
      : stack_(std::move(stack)), clock_(timers.clock()), log_(log), sweeper_(timers) {}

  sip::Stack& stack() const { return *stack_; }
  /// Before the loop runs.
  void serve(call::Switchboard& switchboard);

  /// After stored calls are resumed: opens again, as leaving, the listeners that they have given
  /// as our Contact and that `settings` lacks.
  void reopen_former_listeners(const sip::Settings& settings);

  /// Binds the listeners that are new.
  Result<std::shared_ptr<sip::Sockets::Change>> prepare(
      const std::vector<sipmsg::TransportAddress>& listen);
  /// A listener that has left stays open while any call from before that is left, since such a
  /// call may have given it as our Contact.
  void apply(const sip::Settings& settings, sip::Sockets::Change& listeners,
             std::optional<net::TlsContext> tls);

 private:
  void follow_leaving_listeners();
  void close_unused_listeners();

  std::unique_ptr<sip::Stack> stack_;
  const Clock& clock_;
  Log& log_;
  const call::Switchboard* switchboard_ = nullptr;
  std::map<sipmsg::TransportAddress, TimePoint> leaving_since_;
  /// Looked for again only when it has ended.
  std::optional<call::CallSummary> oldest_call_;
  Timer sweeper_;
};

}  // namespace sipigw::daemon
