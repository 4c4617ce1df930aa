#include "connection.hpp"

#include <algorithm>

namespace sipigw::sip {

// With the default T1 a ping is due every 100 s, as RFC 5626 4.4.1 suggests.
Connection::Limits::Limits(Duration t1)
    : handshake(std::max<Duration>(8 * t1, std::chrono::seconds(4))),
      until_silent(8 * t1),
      while_silent(64 * t1),
      between_pings(200 * t1) {}

Connection::Connection(const Flow& flow, Direction direction, std::unique_ptr<Link> link,
                       std::string verified_name, Owner& owner, TimerWheel& timers,
                       const Limits& limits)
    : flow_(flow),
      direction_(direction),
      link_(std::move(link)),
      verified_name_(std::move(verified_name)),
      owner_(owner),
      limits_(limits),
      deadline_(timers),
      keep_alive_(timers) {
  link_->start(*this);
  const bool is_tls = flow.remote.transport == sipmsg::Transport::tls;
  if (direction == Direction::accepted && !is_tls) {
    on_established();
  } else {
    deadline_.start((is_tls ? 2 : 1) * limits_.handshake,
                    [this] { abort("no handshake in time"); });
  }
}

void Connection::on_established() {
  if (state_ != State::opening) {
    return;
  }
  state_ = State::open;
  proof_ = Proof::established;
  deadline_.stop();
  if (has_early_request_) {
    await_input();
  }
  if (direction_ == Direction::made) {
    keep_alive_.start(limits_.handshake, [this] {
      proof_ = Proof::lasted;
      ping_later();
    });
  }
}

bool Connection::send(std::string_view text, Transport::Purpose purpose) {
  using enum Transport::Purpose;
  const bool expects_response = purpose == new_request || purpose == request_in_dialog;
  if (state_ == State::ended || (state_ == State::silent && expects_response)) {
    return false;
  }
  const std::size_t unsent = link_->unsent_octets() + text.size();
  if (unsent > max_unsent_octets) {
    abort("the peer reads nothing");
    return false;
  }
  if ((purpose == refusal && unsent > max_unsent_octets / 4) || !link_->send(text)) {
    return false;
  }
  if (expects_response && state_ == State::opening) {
    has_early_request_ = true;
  } else if (expects_response && !deadline_.is_running()) {
    await_input();
  }
  return true;
}

void Connection::await_input() {
  deadline_.start(limits_.until_silent, [this] {
    state_ = State::silent;
    deadline_.start(limits_.while_silent, [this] { abort("the peer has fallen silent"); });
    owner_.on_silent(*this);
  });
}

// Not every peer answers a ping, but its host must acknowledge it, and a firewall sees it.
void Connection::ping_later() {
  keep_alive_.start(limits_.between_pings, [this] {
    if (!owner_.is_worth_keeping(*this)) {
      return close("it is idle, and its address is no longer a peer's");
    }
    send(ping, Transport::Purpose::refusal);
    ping_later();
  });
}

void Connection::on_heard() {
  if (state_ == State::ended) {
    return;
  }
  state_ = State::open;
  proof_ = Proof::heard;
  deadline_.stop();
  if (direction_ == Direction::made) {
    ping_later();
  }
}

void Connection::on_message(std::string_view text) {
  if (text == ping) {
    send(pong, Transport::Purpose::refusal);
  } else if (state_ != State::ended) {
    owner_.on_message(*this, text);
  }
}

void Connection::on_unframed(std::string_view head, sipmsg::Status refusal,
                             std::string_view cause) {
  owner_.on_unframed(*this, head, refusal, cause);
}

void Connection::on_closed(std::string_view cause) {
  state_ = State::ended;
  owner_.on_ended(*this, std::string(cause));
}

void Connection::close(std::string cause) {
  state_ = State::ended;
  deadline_.start(Duration::zero(),
                  [this, cause = std::move(cause)] { owner_.on_ended(*this, cause); });
}

void Connection::abort(std::string cause) {
  link_->abort();
  close(std::move(cause));
}

}  // namespace sipigw::sip
