#pragma once

#include <memory>
#include <string>

#include "link.hpp"
#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/sip/transport.hpp"

namespace sipigw::sip {

/// One connection's life, whatever its transport: its handshake, keep-alives and silence.
class Connection final : private Link::User {
 public:
  enum class Direction : std::uint8_t { accepted, made };
  enum class State : std::uint8_t {
    opening,
    open,
    /// Nothing has come since a request of ours. The peer may be slow, so it stays for a while, and
    /// is open again if something comes. Meanwhile it carries only the responses to its requests.
    silent,
    /// Its owner is about to hear so.
    ended,
  };

  class Owner {
   public:
    virtual ~Owner() = default;

    virtual void on_message(Connection& connection, std::string_view text) = 0;
    virtual void on_unframed(Connection& connection, std::string_view head, sipmsg::Status refusal,
                             std::string_view cause) = 0;
    virtual void on_silent(Connection& connection) = 0;
    /// For one that we have made, when it is idle.
    virtual bool is_worth_keeping(const Connection& connection) const = 0;
    /// It destroys the connection.
    virtual void on_ended(Connection& connection, std::string_view cause) = 0;
  };

  /// All follow T1.
  struct Limits {
    explicit Limits(Duration t1);

    /// For TCP or SCTP to connect. With TLS it is twice as long.
    Duration handshake;
    Duration until_silent;
    Duration while_silent;
    Duration between_pings;
  };

  /// `verified_name` is what the handshake will have proved the peer's certificate to be for.
  Connection(const Flow& flow, Direction direction, std::unique_ptr<Link> link,
             std::string verified_name, Owner& owner, TimerWheel& timers, const Limits& limits);

  const Flow& flow() const { return flow_; }
  Direction direction() const { return direction_; }
  State state() const { return state_; }
  bool is_usable() const { return state_ == State::opening || state_ == State::open; }
  /// Empty without TLS, and if no certificate was asked for.
  const std::string& verified_name() const { return verified_name_; }
  /// Whether another connection to the same peer can be expected to work. One that has only just
  /// been established proves nothing: in TLS 1.3, only then is our certificate refused.
  bool has_worked() const { return proof_ >= Proof::lasted; }
  bool has_heard() const { return proof_ == Proof::heard; }
  bool was_established() const { return proof_ >= Proof::established; }
  bool has_unsent_messages() const { return is_usable() && link_->unsent_octets() > 0; }

  /// A peer that leaves too much unread gets no more refusals, and at last loses the connection.
  bool send(std::string_view text, Transport::Purpose purpose);
  // Its owner hears of either from the event loop.
  /// What has been sent still leaves, if the kernel takes it at once.
  void close(std::string cause);
  /// Over TCP and TLS, what the peer has not taken is dropped, so that it cannot arrive late.
  void abort(std::string cause);

 private:
  /// The most that it has shown of being sound.
  enum class Proof : std::uint8_t { none, established, lasted, heard };

  void on_established() override;
  void on_heard() override;
  void on_message(std::string_view text) override;
  void on_unframed(std::string_view head, sipmsg::Status refusal, std::string_view cause) override;
  void on_closed(std::string_view cause) override;

  void await_input();
  void ping_later();

  Flow flow_;
  Direction direction_;
  State state_ = State::opening;
  std::unique_ptr<Link> link_;
  std::string verified_name_;
  Owner& owner_;
  const Limits& limits_;
  Proof proof_ = Proof::none;
  /// A request of ours waits for the handshake.
  bool has_early_request_ = false;
  /// Ends `opening`, `silent` and `ended`; while open, it runs from a request until any input.
  Timer deadline_;
  Timer keep_alive_;
};

}  // namespace sipigw::sip
