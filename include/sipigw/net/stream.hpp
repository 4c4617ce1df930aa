#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "sipigw/base/bytes.hpp"
#include "sipigw/base/endpoint.hpp"
#include "sipigw/base/result.hpp"
#include "sipigw/net/event_loop.hpp"

// Byte streams over TCP and Unix sockets.

namespace sipigw::net {

struct UnixPath {
  std::string path;
};

using StreamAddress = std::variant<Endpoint, UnixPath>;

struct StreamLimits {
  /// Input that on_data leaves unconsumed; beyond this the connection is closed.
  std::size_t input = std::size_t{64} * 1024;
  /// Output that the peer has not taken; beyond this send() refuses.
  std::size_t output = std::size_t{4} * 1024 * 1024;
  /// Whether queued output is still written to a peer that has ended its input.
  bool allows_half_close = true;
  /// TCP ends when the peer's host has not acknowledged our output for so long. With 0, that takes
  /// the kernel about 15 minutes.
  Duration longest_unacknowledged{0};
};

/// The process at the other end of a Unix socket, as the kernel knew it when it connected.
struct PeerCredentials {
  unsigned uid = 0;
  int pid = 0;
};

/// Each may be empty, and each may destroy the connection.
struct StreamHandlers {
  /// Only for a connection from connect_stream().
  std::function<void()> on_connected;
  /// Gets all unconsumed input, and returns how much of it has been consumed. It is called again
  /// for as long as it consumes some and some is left.
  std::function<std::size_t(ByteView input)> on_data;
  /// The last call, which also reports a failure to connect. When the peer ends its input, queued
  /// output is sent first.
  std::function<void(std::string_view cause)> on_closed;
};

/// Destroying it writes what the kernel takes at once and closes. No call into it calls a handler.
class StreamConnection {
 public:
  virtual ~StreamConnection() = default;

  /// Call it once, before returning to the event loop.
  virtual void start(StreamHandlers handlers, StreamLimits limits) = 0;
  /// Queues all of `data`, to be written after the current batch of events, or none of it: false
  /// if the queue would pass its limit or the connection is closing.
  virtual bool send(ByteView data) = 0;
  /// As send(), but a long message need not be copied.
  virtual bool send_without_copy(Bytes&& data) { return send(data); }
  /// For a reply that takes time: the peer may end its input meanwhile, and that closes nothing.
  virtual void stop_reading() {}
  /// Stops reading, and calls on_closed once the queue has been written.
  virtual void close_after_sending() = 0;
  /// Calls no more handlers and writes no more. Destroying it then resets the connection, so that
  /// the kernel too drops what it has not delivered.
  virtual void abort() = 0;

  virtual const std::string& peer_name() const = 0;
  /// Only for TCP.
  virtual std::optional<Endpoint> local_address() const { return std::nullopt; }
  virtual std::optional<PeerCredentials> peer_credentials() const { return std::nullopt; }
  /// The end of the queued output, which the kernel has not taken.
  virtual ByteView unsent() const = 0;
};

/// Begins to connect, over TCP from `local` if that is given.
Result<std::unique_ptr<StreamConnection>> connect_stream(EventLoop& loop,
                                                         const StreamAddress& remote,
                                                         const std::optional<Endpoint>& local = {});

/// Accepts until it is destroyed, and then removes its Unix socket file.
class StreamListener {
 public:
  /// It may destroy the listener.
  using AcceptHandler = std::function<void(std::unique_ptr<StreamConnection>)>;

  virtual ~StreamListener() = default;

  /// With the port that the system chose, if 0 was asked for.
  virtual const StreamAddress& address() const = 0;
};

/// A Unix socket is open to its owner and group only. A socket file that a dead process left is
/// replaced; one that is in use, or any other file, is an error.
Result<std::unique_ptr<StreamListener>> listen_stream(EventLoop& loop, const StreamAddress& local,
                                                      StreamListener::AcceptHandler on_accept);

}  // namespace sipigw::net
