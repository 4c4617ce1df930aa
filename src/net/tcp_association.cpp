#include "sipigw/m3ua/codec.hpp"
#include "sipigw/net/stream.hpp"
#include "transports.hpp"

namespace sipigw::net {
namespace {

class TcpAssociation final : public m3ua::Association {
 public:
  explicit TcpAssociation(std::unique_ptr<StreamConnection> stream)
      : stream_(std::move(stream)), peer_name_(stream_->peer_name()) {}

  void start(m3ua::AssociationUser& user) override {
    stream_->start({.on_connected = [&user] { user.on_connected(); },
                    .on_data = [this, &user](ByteView input) { return take_message(input, user); },
                    .on_closed = [&user](std::string_view cause) { user.on_closed(cause); }},
                   {.output = association_queue_limit});
  }

  bool send(std::uint16_t /*stream*/, ByteView message) override {
    return stream_ && stream_->send(message);
  }
  std::uint16_t stream_count() const override { return 1; }
  bool has_heartbeat() const override { return false; }
  std::string peer_name() const override { return peer_name_; }

 private:
  std::size_t take_message(ByteView input, m3ua::AssociationUser& user) {
    const auto frame = m3ua::next_frame(input);
    if (!frame) {
      stream_.reset();
      user.on_closed(frame.error().message);
      return 0;
    }
    if (!frame->message.empty()) {
      user.on_message(0, frame->message);
    }
    return frame->consumed;
  }

  std::unique_ptr<StreamConnection> stream_;
  std::string peer_name_;
};

class TcpListener final : public M3uaListener {
 public:
  explicit TcpListener(std::unique_ptr<StreamListener> listener) : listener_(std::move(listener)) {}

  M3uaListenSettings bound() const override {
    return {M3uaTransport::tcp, std::get<Endpoint>(listener_->address())};
  }

 private:
  std::unique_ptr<StreamListener> listener_;
};

}  // namespace

AssociationResult connect_tcp(EventLoop& loop, const M3uaConnectSettings& settings) {
  auto stream = connect_stream(loop, settings.remote, settings.local);
  if (!stream) {
    return stream.error();
  }
  return {std::make_unique<TcpAssociation>(std::move(*stream))};
}

ListenerResult listen_tcp(EventLoop& loop, const M3uaListenSettings& settings,
                          M3uaListener::AcceptHandler on_accept) {
  auto listener =
      listen_stream(loop, settings.local,
                    [on_accept = std::move(on_accept)](std::unique_ptr<StreamConnection> stream) {
                      on_accept(std::make_unique<TcpAssociation>(std::move(stream)));
                    });
  if (!listener) {
    return listener.error();
  }
  return {std::make_unique<TcpListener>(std::move(*listener))};
}

}  // namespace sipigw::net
