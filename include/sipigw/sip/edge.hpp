#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "sipigw/base/clock.hpp"
#include "sipigw/base/log.hpp"
#include "sipigw/base/pace.hpp"
#include "sipigw/base/result.hpp"
#include "sipigw/sip/reports.hpp"
#include "sipigw/sip/settings.hpp"
#include "sipigw/sipmsg/transactions.hpp"

namespace sipigw::sip {

/// A Stack on a thread of its own, for a user that has no net::EventLoop; our own programs use
/// Stack. Every function is for the user's thread, which calls deliver_events() when descriptor()
/// is readable, and flush() after each batch of its own work.
class Edge : public sipmsg::TransactionLayer {
 public:
  /// Binds every listener, or says which one failed and why. Malformed messages and unknown
  /// sources are reported to `log`, a few in each period, from deliver_events().
  static Result<std::unique_ptr<Edge>> start(Settings settings, Log& log, const Clock& clock);

  virtual int descriptor() const = 0;
  /// Hands over the events that wait, and flushes what the user did about them.
  virtual void deliver_events(sipmsg::TransactionUser& user) = 0;
  /// Passes the commands given so far to the SIP thread. It costs nothing if there are none.
  virtual void flush() = 0;

  /// As bound, with the ports that the system chose.
  virtual const std::vector<sipmsg::TransportAddress>& listeners() const = 0;
  virtual Counters counters() const = 0;
  /// The longest that a message now waits in any of its queues.
  virtual Duration queue_delay() const = 0;

  /// For its thread, which at first has none.
  virtual void set_pace(Pace::Interval interval) = 0;
  /// Replaces Settings::admits from the next flush() on.
  virtual void set_source_filter(SourceFilter admits) = 0;
  /// Likewise Settings::tls_peers.
  virtual void set_tls_peers(TlsPeers peers) = 0;
  /// For the connections that are made from the next flush() on.
  virtual void set_tls_context(net::TlsContext context) = 0;
  /// It gets the messages from deliver_events(), each before the event that it causes. Some are
  /// left out when the queue is long. An empty one ends that.
  virtual void set_tap(std::function<void(Packet)> tap) = 0;

  /// Sends what has been queued, answers INVITEs that are still open with 503, gives TCP up to a
  /// second to take it all, and ends the thread. Later commands are ignored. Destruction stops too.
  virtual void stop() = 0;
};

}  // namespace sipigw::sip
