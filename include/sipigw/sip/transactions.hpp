#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "sipigw/base/log.hpp"
#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/sip/locator.hpp"
#include "sipigw/sip/reports.hpp"
#include "sipigw/sip/settings.hpp"
#include "sipigw/sip/transport.hpp"
#include "sipigw/sipmsg/transactions.hpp"

namespace sipigw::sip {

/// How far behind the layer's user is.
struct Load {
  enum class Queue : std::uint8_t {
    has_room,
    /// Only the requests of existing calls and urgent calls are taken.
    full,
    /// No request is taken.
    overflowing,
  };

  /// How long a message that is handed over now has waited.
  Duration delay{0};
  Queue queue = Queue::has_room;
};

/// The transaction layer of RFC 3261 17 and RFC 6026, for every transport. It does no I/O, and
/// takes its time from `timers`. The ids of its client transactions count up from 1.
class Transactions final : public sipmsg::TransactionLayer, public TransportUser {
 public:
  struct Ports {
    Transport& transport;
    TimerWheel& timers;
    /// Gets a few of the malformed messages and refused requests in each period.
    Log& log;
    /// For branches and tags. A peer must not be able to guess them.
    std::function<std::uint64_t()> random;
    /// Empty means that the user is never behind.
    std::function<Load()> load;
  };

  /// Of `settings` it uses the timers, `udp_mtu` and the functions that judge a request in
  /// overload.
  Transactions(const Settings& settings, Ports ports);
  ~Transactions() override;

  /// Before the first message or timer.
  void set_user(sipmsg::TransactionUser& user);
  /// Without one, a name has no address. It must not answer after this layer is gone.
  void set_locator(Locator* locator);
  /// It gets each message before the event that this causes. Of a flood of refused requests it
  /// gets only some. An empty one ends that.
  void set_tap(Tap tap);
  void set_udp_mtu(std::optional<std::size_t> mtu);

  /// Without those that only a transport knows.
  Counters counters() const;
  /// Answers the INVITEs that are still open with 503, and from then on takes no message.
  void stop();

  void respond(sipmsg::ServerTransactionId id, sipmsg::Message response) override;
  sipmsg::ClientTransactionId send_request(sipmsg::Message request,
                                           const sipmsg::TransportAddress& next_hop,
                                           sipmsg::Owner owner) override;
  void send_ack(sipmsg::Message ack, const sipmsg::TransportAddress& next_hop) override;
  sipmsg::ClientTransactionId route_request(sipmsg::Message request, const sipmsg::NextHops& hops,
                                            sipmsg::Owner owner) override;
  void route_ack(sipmsg::Message ack, const sipmsg::NextHops& hops) override;
  void cancel(sipmsg::ClientTransactionId id, sipmsg::Headers headers) override;
  bool repeat_answer(const sipmsg::Message& response,
                     const sipmsg::TransportAddress& destination) override;
  std::optional<sipmsg::TransportAddress> local_address(
      const sipmsg::TransportAddress& next_hop) const override;

  void on_message(const Origin& origin, std::string_view text) override;
  void on_unframed(const Origin& origin, std::string_view head, sipmsg::Status refusal,
                   std::string_view cause) override;
  void on_lost(const Flow& flow, Loss loss) override;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace sipigw::sip
