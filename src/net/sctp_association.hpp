#pragma once

#include <deque>
#include <span>
#include <utility>

#include "lifetime.hpp"
#include "sipigw/m3ua/association.hpp"
#include "sipigw/m3ua/codec.hpp"
#include "sipigw/net/event_loop.hpp"

namespace sipigw::net {

/// How both SCTP stacks are set up.
namespace sctp_profile {
constexpr std::uint32_t m3ua_protocol_id = 3;
/// One for management and one for each ITU SLS.
constexpr std::uint16_t streams = 17;

inline std::uint32_t milliseconds(Duration duration) {
  return static_cast<std::uint32_t>(duration.count());
}

/// RFC 6458 8.1.19: a delay of 0 changes nothing, and a SACK for each packet ends the delaying.
inline std::uint32_t packets_per_sack(Duration sack_delay) {
  return sack_delay == Duration::zero() ? 1 : 2;
}
}  // namespace sctp_profile

/// What the kernel's SCTP and usrsctp share above their sockets: the send queue, the joining of
/// partly delivered messages, and the calls to the user.
class SctpAssociation : public m3ua::Association {
 public:
  void start(m3ua::AssociationUser& user) override { user_ = &user; }
  void carry_other_protocol(std::uint32_t sctp_protocol_id, std::size_t longest) final {
    protocol_id_ = sctp_protocol_id;
    longest_message_ = longest;
  }
  void send_unordered() final { is_unordered_ = true; }
  bool send(std::uint16_t stream, ByteView message) final;
  std::uint16_t stream_count() const final { return streams_; }
  bool has_heartbeat() const final { return true; }
  std::string peer_name() const final { return peer_name_; }
  std::optional<Endpoint> peer_address() const final { return peer_; }
  std::vector<Bytes> take_unsent() final { return std::exchange(unsent_, {}); }

 protected:
  std::uint32_t protocol_id() const { return protocol_id_; }
  bool is_unordered() const { return is_unordered_; }

  /// The result of one read.
  struct Event {
    enum class Kind { nothing, ignored, data, unsent, up, restarted, ended, lost };

    Kind kind = Kind::nothing;
    std::size_t size = 0;
    bool ends_message = false;
    std::uint16_t stream = 0;
    /// For `lost`: an errno value, if there is one.
    int error = 0;
    /// For `unsent`: where the message that never left begins within the `size` octets.
    std::size_t offset = 0;
  };

  SctpAssociation(EventLoop& loop, const Endpoint& peer, std::string peer_name);

  virtual Event read(std::span<std::uint8_t> buffer) = 0;
  /// Returns an errno value, or 0.
  virtual int write(std::uint16_t stream, ByteView message) = 0;
  /// 0 while there is no association.
  virtual std::uint16_t query_streams() const = 0;
  /// Called when is_open() or has_backlog() has changed.
  virtual void on_interest_change() {}

  /// The event for a read that returned `count`, which is not positive.
  static Event failed_read(long count, int error);

  /// For an accepted association.
  void mark_connected();
  bool is_open() const { return !closed_; }
  bool has_backlog() const { return !backlog_.empty(); }

  /// Reads a bounded batch. It may destroy the association.
  void receive();
  void send_backlog();

 private:
  struct Queued {
    std::uint16_t stream;
    Bytes message;
  };

  void handle(const Event& event, ByteView data);
  void take_data(const Event& event, ByteView data);
  std::string describe_loss(int error) const;
  void collect_unsent();
  void keep_unsent(ByteView message);
  void close(const std::string& cause);

  EventLoop& event_loop_;
  Endpoint peer_;
  std::string peer_name_;
  m3ua::AssociationUser* user_ = nullptr;
  std::uint32_t protocol_id_ = sctp_profile::m3ua_protocol_id;
  std::size_t longest_message_ = m3ua::max_message_size;
  bool is_unordered_ = false;
  /// 0 until connected.
  std::uint16_t streams_ = 0;
  bool closed_ = false;
  Bytes partial_;
  std::deque<Queued> backlog_;
  std::size_t backlog_size_ = 0;
  std::vector<Bytes> unsent_;
  AfterBatch read_more_;
  Lifetime lifetime_;
};

}  // namespace sipigw::net
