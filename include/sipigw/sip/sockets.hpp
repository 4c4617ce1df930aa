#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "sipigw/base/log.hpp"
#include "sipigw/net/event_loop.hpp"
#include "sipigw/sip/reports.hpp"
#include "sipigw/sip/settings.hpp"
#include "sipigw/sip/transport.hpp"

namespace sipigw::sip {

/// UDP, TCP, TLS and SCTP on an event loop. What is sent leaves at the end of the loop's round.
class Sockets : public Transport {
 public:
  /// Listeners that are bound but not yet in use. Dropping it closes them.
  struct Change;

  /// Binds every listener, or says which one failed and why. Of `settings` it uses `listen`, T1,
  /// `udp_buffer_size`, `admits` and those for TLS. The limits on silence and handshakes are
  /// multiples of T1.
  static Result<std::unique_ptr<Sockets>> open(net::EventLoop& loop, const Settings& settings,
                                               Log& log);

  /// Before the loop runs.
  virtual void set_user(TransportUser& user) = 0;
  virtual void set_source_filter(SourceFilter admits) = 0;
  virtual void set_tls_peers(TlsPeers peers) = 0;
  /// For the connections that are made from now on.
  virtual void set_tls_context(net::TlsContext context) = 0;

  /// Binds those of `listen` that are new. apply() must follow before the loop runs, or not at all.
  virtual Result<std::shared_ptr<Change>> prepare(
      const std::vector<sipmsg::TransportAddress>& listen) = 0;
  /// The listeners that `listen` lacked are from now on leaving: they take no new call, and carry
  /// our requests only where no other listener fits.
  virtual void apply(Change& change) = 0;
  /// For calls of an earlier run, which had that listener. `files` serve if it is the only one
  /// for TLS.
  virtual Outcome open_as_leaving(const sipmsg::TransportAddress& listener,
                                  const net::TlsFiles& files) = 0;
  /// Closes a listener that is leaving, with its connections.
  virtual void close(const sipmsg::TransportAddress& listener) = 0;

  /// As bound, with the ports that the system chose, and without those that are leaving.
  virtual const std::vector<sipmsg::TransportAddress>& listeners() const = 0;
  virtual std::vector<sipmsg::TransportAddress> leaving_listeners() const = 0;

  /// Adds those that only the transports know.
  virtual void add_to(Counters& counters) const = 0;
  /// How long the oldest message that is still in a socket has waited, where that is known.
  virtual Duration backlog_age() const = 0;
  /// Whether a connection has output that the kernel has not taken.
  virtual bool has_unsent_messages() const = 0;
};

}  // namespace sipigw::sip
