#pragma once

#include "sipigw/net/descriptor.hpp"
#include "sipigw/net/stream.hpp"

namespace sipigw::net {

class BufferedStream final : public StreamConnection {
 public:
  enum class Phase { connecting, open, closed };

  BufferedStream(EventLoop& loop, Descriptor socket, std::string peer_name, Phase phase);
  ~BufferedStream() override;

  void start(StreamHandlers handlers, StreamLimits limits) override;
  bool send(ByteView data) override;
  bool send_without_copy(Bytes&& data) override;
  void stop_reading() override { watch_.on_readable(nullptr); }
  void close_after_sending() override;
  void abort() override;
  const std::string& peer_name() const override { return peer_name_; }
  std::optional<Endpoint> local_address() const override;
  std::optional<PeerCredentials> peer_credentials() const override;
  ByteView unsent() const override { return ByteView(output_).subspan(written_); }

 private:
  /// What a handler in progress still needs if it destroys the stream.
  struct Shared {
    StreamHandlers handlers;
    Bytes input;
    bool abandoned = false;
  };

  void finish_connecting();
  void read();
  void deliver();
  void flush();
  /// Returns an errno value, or 0.
  int write_some();
  void stop();
  void begin_closing(std::string cause);
  void close(const std::string& cause);

  EventLoop& loop_;
  Descriptor socket_;
  std::string peer_name_;
  Phase phase_;
  StreamLimits limits_;
  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
  Bytes output_;
  /// How much at the front of the output the kernel has taken.
  std::size_t written_ = 0;
  /// Not empty once the stream only waits for its output to be written.
  std::string closing_cause_;
  Watch watch_;
  AfterBatch flusher_;
};

}  // namespace sipigw::net
