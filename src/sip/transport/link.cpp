#include "link.hpp"

#include <fmt/core.h>

#include <utility>
#include <vector>

#include "sipigw/sipmsg/message.hpp"
#include "stream_framing.hpp"

namespace sipigw::sip {
namespace {

class StreamLink final : public Link {
 public:
  StreamLink(std::unique_ptr<net::StreamConnection> stream, Duration longest_unacknowledged)
      : stream_(std::move(stream)), longest_unacknowledged_(longest_unacknowledged) {}

  void start(User& user) override {
    stream_->start({.on_connected = [&user] { user.on_established(); },
                    .on_data = [this, &user](ByteView input) { return read(user, as_text(input)); },
                    .on_closed = [&user](std::string_view cause) { user.on_closed(cause); }},
                   {.input = sipmsg::max_message_size,
                    .output = max_unsent_octets,
                    .longest_unacknowledged = longest_unacknowledged_});
  }
  bool send(std::string_view text) override { return stream_->send(as_octets(text)); }
  void abort() override { stream_->abort(); }
  std::size_t unsent_octets() const override { return stream_->unsent().size(); }

 private:
  std::size_t read(User& user, std::string_view input) {
    user.on_heard();
    if (input.starts_with(ping)) {
      user.on_message(ping);
      return ping.size();
    }
    if (input.starts_with('\r') || input.starts_with('\n')) {  // RFC 3261 7.5
      return ping.starts_with(input) ? 0 : 1;
    }
    const auto size = framer_.size_of_next(input);
    if (size && *size <= sipmsg::max_message_size) {
      if (*size == 0 || *size > input.size()) {
        return 0;
      }
      user.on_message(input.substr(0, *size));
      return *size;
    }
    user.on_unframed(input.substr(0, sipmsg::max_message_size),
                     size ? sipmsg::Status::request_entity_too_large : sipmsg::Status::bad_request,
                     size
                         ? fmt::format("message is larger than {} octets", sipmsg::max_message_size)
                         : size.error().message);
    stream_->close_after_sending();
    return input.size();
  }

  std::unique_ptr<net::StreamConnection> stream_;
  Duration longest_unacknowledged_;
  StreamFramer framer_;
};

/// RFC 4168 5: each SIP message is one SCTP message, sent unordered on stream 0 with payload
/// protocol 0.
class SctpLink final : public Link, private m3ua::AssociationUser {
 public:
  explicit SctpLink(std::unique_ptr<m3ua::Association> association)
      : association_(std::move(association)) {}

  void start(User& user) override {
    user_ = &user;
    association_->carry_other_protocol(0, sipmsg::max_message_size);
    association_->send_unordered();
    association_->start(*this);
  }

  bool send(std::string_view text) override {
    if (association_->stream_count() > 0) {
      return association_->send(0, as_octets(text));
    }
    const bool fits = waiting_octets_ + text.size() <= max_unsent_octets;
    if (fits) {
      waiting_octets_ += waiting_.emplace_back(text).size();
    }
    return fits;
  }
  void abort() override { association_.reset(); }
  std::size_t unsent_octets() const override { return waiting_octets_; }

 private:
  void on_connected() override {
    for (const std::string& text : std::exchange(waiting_, {})) {
      association_->send(0, as_octets(text));
    }
    waiting_octets_ = 0;
    user_->on_established();
  }
  void on_message(std::uint16_t /*stream*/, ByteView message) override {
    user_->on_heard();
    user_->on_message(as_text(message));
  }
  void on_closed(std::string_view cause) override { user_->on_closed(cause); }

  std::unique_ptr<m3ua::Association> association_;
  User* user_ = nullptr;
  std::vector<std::string> waiting_;
  std::size_t waiting_octets_ = 0;
};

}  // namespace

std::unique_ptr<Link> Link::over(std::unique_ptr<net::StreamConnection> stream,
                                 Duration longest_unacknowledged) {
  return std::make_unique<StreamLink>(std::move(stream), longest_unacknowledged);
}

std::unique_ptr<Link> Link::over(std::unique_ptr<m3ua::Association> association) {
  return std::make_unique<SctpLink>(std::move(association));
}

}  // namespace sipigw::sip
