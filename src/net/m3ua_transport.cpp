#include "sipigw/net/m3ua_transport.hpp"

#include "transports.hpp"

namespace sipigw::net {

Outcome check_available(M3uaTransport transport) {
  return transport == M3uaTransport::sctp ? check_kernel_sctp() : Done{};
}

m3ua::Connector m3ua_connector(EventLoop& loop, const M3uaConnectSettings& settings) {
  if (settings.transport == M3uaTransport::sctp_udp) {
    return sctp_udp_connector(loop, settings);
  }
  return [&loop, settings] {
    return settings.transport == M3uaTransport::tcp ? connect_tcp(loop, settings)
                                                    : connect_kernel_sctp(loop, settings);
  };
}

Result<std::unique_ptr<M3uaListener>> listen_m3ua(EventLoop& loop,
                                                  const M3uaListenSettings& settings,
                                                  M3uaListener::AcceptHandler on_accept) {
  if (settings.transport == M3uaTransport::sctp_udp) {
    return listen_sctp_udp(loop, settings, std::move(on_accept));
  }
  return settings.transport == M3uaTransport::tcp
             ? listen_tcp(loop, settings, std::move(on_accept))
             : listen_kernel_sctp(loop, settings, std::move(on_accept));
}

}  // namespace sipigw::net
