#include "socket_peer.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <list>
#include <stdexcept>
#include <utility>

#include "certificate.hpp"
#include "sipigw/net/m3ua_transport.hpp"
#include "sipigw/net/udp_socket.hpp"

namespace sipigw::test {
namespace {

using sipmsg::Transport;

const net::TlsContext& tls_context() {
  static const net::TlsContext context = *net::TlsContext::load(loopback_certificate());
  return context;
}

class DatagramPeer final : public Peer {
 public:
  bool listen(net::EventLoop& loop) {
    auto opened =
        net::UdpSocket::open(loop, address.endpoint, [this](const Endpoint& from, ByteView data) {
          inbox.push_back({std::string(as_text(data)), from});
        });
    if (opened) {
      socket_ = *std::move(opened);
      address.endpoint = socket_->local();
    }
    return socket_ != nullptr;
  }

  void write(std::string_view text, const Endpoint& destination) override {
    if (const Outcome sent = socket_->send(destination, as_octets(text)); !sent) {
      throw std::runtime_error(sent.error().message);
    }
  }
  std::size_t open_connections() const override { return 0; }
  void disconnect() override {}
  void stop_listening() override { socket_.reset(); }

 private:
  std::unique_ptr<net::UdpSocket> socket_;
};

class StreamPeer final : public Peer {
 public:
  bool listen(net::EventLoop& loop) {
    loop_ = &loop;
    auto opened = net::listen_stream(loop, address.endpoint, [this](Stream stream) {
      ++accepted_connections;
      adopt(is_secure() ? tls_context().as_server(std::move(stream), {}) : std::move(stream));
    });
    if (opened) {
      listener_ = *std::move(opened);
      address.endpoint = std::get<Endpoint>(listener_->address());
    }
    return listener_ != nullptr;
  }

  void write(std::string_view text, const Endpoint& destination) override {
    if (streams_.empty()) {
      Stream stream = *net::connect_stream(*loop_, destination, Endpoint{address.endpoint.address});
      adopt(is_secure()
                ? tls_context().as_client(std::move(stream), destination.address.to_string())
                : std::move(stream));
    }
    streams_.back()->send(as_octets(text));
  }
  std::size_t open_connections() const override { return streams_.size(); }
  void disconnect() override { streams_.clear(); }
  void stop_listening() override { listener_.reset(); }

 private:
  using Stream = std::unique_ptr<net::StreamConnection>;

  bool is_secure() const { return address.transport == Transport::tls; }

  void adopt(Stream stream) {
    const auto place = streams_.insert(streams_.end(), std::move(stream));
    (*place)->start({.on_data = [this, number = ++connections_](
                                    ByteView input) { return take(as_text(input), number); },
                     .on_closed = [this, place](std::string_view) { streams_.erase(place); }},
                    {.input = 1U << 20U});
  }

  std::size_t take(std::string_view input, std::size_t connection) {
    if (input.starts_with("\r\n")) {
      line_ends += "\r\n";
      return 2;
    }
    const std::size_t end = input.find("\r\n\r\n");
    if (end == std::string_view::npos) {
      return 0;
    }
    constexpr std::string_view name = "\r\nContent-Length:";
    const std::string head(input.substr(0, end));
    const std::size_t size = end + 4 + std::stoul(head.substr(head.find(name)).substr(name.size()));
    if (size > input.size()) {
      return 0;
    }
    inbox.push_back({.text = std::string(input.substr(0, size)), .connection = connection});
    return size;
  }

  net::EventLoop* loop_ = nullptr;
  std::unique_ptr<net::StreamListener> listener_;
  std::list<Stream> streams_;
  std::size_t connections_ = 0;
};

class SctpPeer final : public Peer {
 public:
  bool listen(net::EventLoop& loop) {
    loop_ = &loop;
    listener_ = listen_at(address.endpoint.port);
    if (listener_) {
      address.endpoint = listener_->bound().local;
    }
    return listener_ != nullptr;
  }

  void write(std::string_view text, const Endpoint& destination) override {
    if (links_.empty()) {
      adopt(*net::m3ua_connector(*loop_, {.transport = kind(),
                                          .remote = destination,
                                          .local = Endpoint{address.endpoint.address},
                                          .remote_udp_port = destination.port,
                                          .sctp = timers})());
    }
    links_.back().send(text);
  }
  std::size_t open_connections() const override { return links_.size(); }
  void disconnect() override { links_.clear(); }

  // Over UDP it takes an SCTP stack behind the port to refuse an association.
  void stop_listening() override {
    std::unique_ptr<net::M3uaListener> elsewhere;
    while (kind() == net::M3uaTransport::sctp_udp && !elsewhere) {
      static std::uint16_t unused_port = 0;
      elsewhere = listen_at(++unused_port);
    }
    listener_ = std::move(elsewhere);
  }

 private:
  struct Link final : m3ua::AssociationUser {
    Link(SctpPeer& owner, std::unique_ptr<m3ua::Association> opened)
        : peer(owner), association(std::move(opened)), number(++owner.connections_) {}

    void send(std::string_view text) {
      if (association->stream_count() == 0) {
        waiting.emplace_back(text);
      } else {
        // A receiver must take any stream (RFC 4168 5.1), and one stream keeps the test's order.
        association->send(association->stream_count() - 1, as_octets(text));
      }
    }
    void on_connected() override {
      for (const std::string& text : std::exchange(waiting, {})) {
        send(text);
      }
    }
    void on_message(std::uint16_t stream, ByteView message) override {
      EXPECT_EQ(stream, 0);  // RFC 4168 5.1
      const std::string_view text = as_text(message);
      if (text.starts_with("\r\n")) {
        peer.line_ends += text;
      } else {
        peer.inbox.push_back({.text = std::string(text), .connection = number});
      }
    }
    void on_closed(std::string_view /*cause*/) override {
      peer.links_.remove_if([this](const Link& link) { return &link == this; });
    }

    SctpPeer& peer;
    std::unique_ptr<m3ua::Association> association;
    std::size_t number;
    std::vector<std::string> waiting;
  };

  /// A shutdown waits for the last acknowledgement.
  static constexpr net::SctpTimers timers{.sack_delay = Duration(0)};

  net::M3uaTransport kind() const {
    return address.transport == Transport::sctp ? net::M3uaTransport::sctp
                                                : net::M3uaTransport::sctp_udp;
  }

  std::unique_ptr<net::M3uaListener> listen_at(std::uint16_t sctp_port) {
    auto opened = net::listen_m3ua(*loop_,
                                   {.transport = kind(),
                                    .local = {address.endpoint.address, sctp_port},
                                    .udp_port = address.endpoint.port,
                                    .sctp = timers},
                                   [this](std::unique_ptr<m3ua::Association> association) {
                                     ++accepted_connections;
                                     adopt(std::move(association));
                                   });
    return opened ? *std::move(opened) : nullptr;
  }

  void adopt(std::unique_ptr<m3ua::Association> association) {
    Link& link = links_.emplace_back(*this, std::move(association));
    link.association->carry_other_protocol(0, UINT16_MAX);
    link.association->start(link);
  }

  net::EventLoop* loop_ = nullptr;
  std::unique_ptr<net::M3uaListener> listener_;
  std::list<Link> links_;
  std::size_t connections_ = 0;
};

template <typename Kind>
std::unique_ptr<Peer> open(net::EventLoop& loop, const sipmsg::TransportAddress& address) {
  auto peer = std::make_unique<Kind>();
  peer->address = address;
  return peer->listen(loop) ? std::move(peer) : nullptr;
}

}  // namespace

std::unique_ptr<Peer> open_socket_peer(net::EventLoop& loop,
                                       const sipmsg::TransportAddress& address) {
  if (address.transport == Transport::udp) {
    return open<DatagramPeer>(loop, address);
  }
  if (address.transport == Transport::tcp || address.transport == Transport::tls) {
    return open<StreamPeer>(loop, address);
  }
  return open<SctpPeer>(loop, address);
}

}  // namespace sipigw::test
