#include "sctp_association.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "sipigw/m3ua/codec.hpp"
#include "socket.hpp"
#include "transports.hpp"

namespace sipigw::net {
namespace {

constexpr unsigned messages_per_batch = 64;

/// With room for the header of a notification that returns a message.
using ReadBuffer = std::array<std::uint8_t, m3ua::max_message_size + 65>;

}  // namespace

SctpAssociation::SctpAssociation(EventLoop& loop, const Endpoint& peer, std::string peer_name)
    : event_loop_(loop),
      peer_(peer),
      peer_name_(std::move(peer_name)),
      read_more_(loop, [this] { receive(); }) {}

void SctpAssociation::mark_connected() {
  streams_ = std::max<std::uint16_t>(query_streams(), 1);
}

bool SctpAssociation::send(std::uint16_t stream, ByteView message) {
  if (closed_ || stream >= streams_) {
    return false;
  }
  // After any error but a full buffer the next read reports the end, and the backlog is given back.
  if (backlog_.empty() && write(stream, message) == 0) {
    return true;
  }
  if (backlog_size_ + message.size() > association_queue_limit) {
    return false;
  }
  backlog_.push_back({stream, {message.begin(), message.end()}});
  backlog_size_ += message.size();
  on_interest_change();
  return true;
}

void SctpAssociation::send_backlog() {
  while (!backlog_.empty() && write(backlog_.front().stream, backlog_.front().message) == 0) {
    backlog_size_ -= backlog_.front().message.size();
    backlog_.pop_front();
  }
  on_interest_change();
}

SctpAssociation::Event SctpAssociation::failed_read(long count, int error) {
  if (count == 0) {
    return {Event::Kind::ended};
  }
  return would_block(error) ? Event{} : Event{.kind = Event::Kind::lost, .error = error};
}

void SctpAssociation::receive() {
  const auto alive = lifetime_.observe();
  ReadBuffer buffer;
  for (unsigned count = 0; count < messages_per_batch; ++count) {
    const Event event = closed_ || user_ == nullptr ? Event{} : read(buffer);
    if (event.kind == Event::Kind::nothing) {
      return event_loop_.note_backlog(this, false);
    }
    handle(event, ByteView(buffer).first(event.size));
    if (alive.expired()) {
      return;
    }
  }
  event_loop_.note_backlog(this, true);
  read_more_.request();
}

void SctpAssociation::handle(const Event& event, ByteView data) {
  switch (event.kind) {
    case Event::Kind::data:
      take_data(event, data);
      break;
    case Event::Kind::unsent:
      keep_unsent(data.subspan(event.offset));
      break;
    case Event::Kind::up:
      if (streams_ == 0) {
        mark_connected();
        user_->on_connected();
      }
      break;
    case Event::Kind::restarted:  // the peer has forgotten the state of M3UA
      close(fmt::format("{} restarted the association", peer_name_));
      break;
    case Event::Kind::ended:
      close(fmt::format("{} closed the association", peer_name_));
      break;
    case Event::Kind::lost:
      close(describe_loss(event.error));
      break;
    case Event::Kind::nothing:
    case Event::Kind::ignored:
      break;
  }
}

void SctpAssociation::take_data(const Event& event, ByteView data) {
  if (event.ends_message && partial_.empty()) {
    user_->on_message(event.stream, data);
    return;
  }
  // One octet more than the user accepts, so that it sees a longer message as too long.
  ByteWriter(partial_).append(
      data.first(std::min(data.size(), longest_message_ + 1 - partial_.size())));
  if (event.ends_message) {
    const Bytes message = std::exchange(partial_, {});
    user_->on_message(event.stream, message);
  }
}

std::string SctpAssociation::describe_loss(int error) const {
  if (streams_ == 0) {
    return socket_error("connect to", peer_name_, error != 0 ? error : ECONNREFUSED).message;
  }
  return fmt::format("{} aborted the association or stopped answering", peer_name_);
}

void SctpAssociation::keep_unsent(ByteView message) {
  unsent_.emplace_back(message.begin(), message.end());
}

/// Linux returns what it did not send after it has reported the loss, and usrsctp before.
void SctpAssociation::collect_unsent() {
  ReadBuffer buffer;
  for (Event event = read(buffer);
       event.kind == Event::Kind::unsent || event.kind == Event::Kind::ignored;
       event = read(buffer)) {
    if (event.kind == Event::Kind::unsent) {
      keep_unsent(ByteView(buffer).first(event.size).subspan(event.offset));
    }
  }
  for (Queued& queued : backlog_) {
    unsent_.push_back(std::move(queued.message));
  }
}

void SctpAssociation::close(const std::string& cause) {
  closed_ = true;
  collect_unsent();
  backlog_.clear();
  on_interest_change();
  user_->on_closed(cause);
}

}  // namespace sipigw::net
