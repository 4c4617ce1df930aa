#include "buffered_stream.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "socket.hpp"

namespace sipigw::net {
namespace {

constexpr std::size_t octets_per_read = 65536;
/// After a smaller read it is not worth a system call to ask whether more waits.
constexpr ssize_t telling_read = 8192;

void drop_front(Bytes& buffer, std::size_t count) {
  buffer.erase(buffer.begin(), buffer.begin() + static_cast<std::ptrdiff_t>(count));
}

}  // namespace

BufferedStream::BufferedStream(EventLoop& loop, Descriptor socket, std::string peer_name,
                               Phase phase)
    : loop_(loop),
      socket_(std::move(socket)),
      peer_name_(std::move(peer_name)),
      phase_(phase),
      watch_(loop, socket_.number()),
      flusher_(loop, [this] { flush(); }) {}

BufferedStream::~BufferedStream() {
  shared_->abandoned = true;
  loop_.note_backlog(this, false);
  if (phase_ != Phase::closed) {
    write_some();
  }
}

void BufferedStream::start(StreamHandlers handlers, StreamLimits limits) {
  shared_->handlers = std::move(handlers);
  limits_ = limits;
  if (const auto longest = static_cast<unsigned>(limits.longest_unacknowledged.count());
      longest > 0) {
    set_option(socket_, IPPROTO_TCP, TCP_USER_TIMEOUT, longest);
  }
  if (phase_ == Phase::connecting) {
    watch_.on_writable([this] { finish_connecting(); });
  } else if (phase_ == Phase::open) {
    watch_.on_readable([this] { read(); });
  }
}

bool BufferedStream::send(ByteView data) {
  if (!closing_cause_.empty() || phase_ == Phase::closed ||
      output_.size() - written_ + data.size() > limits_.output) {
    return false;
  }
  ByteWriter(output_).append(data);
  flusher_.request();
  return true;
}

bool BufferedStream::send_without_copy(Bytes&& data) {
  if (!output_.empty() || data.size() > limits_.output || !send({})) {
    return send(data);
  }
  output_ = std::move(data);
  return true;
}

void BufferedStream::close_after_sending() {
  begin_closing(fmt::format("the connection with {} was closed at this end", peer_name_));
}

void BufferedStream::abort() {
  shared_->abandoned = true;
  stop();
  const linger reset{.l_onoff = 1, .l_linger = 0};
  setsockopt(socket_.number(), SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
}

std::optional<Endpoint> BufferedStream::local_address() const {
  return local_endpoint(socket_);
}

std::optional<PeerCredentials> BufferedStream::peer_credentials() const {
  ucred peer{};
  socklen_t length = sizeof peer;
  if (getsockopt(socket_.number(), SOL_SOCKET, SO_PEERCRED, &peer, &length) != 0 ||
      peer.uid == static_cast<uid_t>(-1)) {
    return std::nullopt;
  }
  return PeerCredentials{peer.uid, peer.pid};
}

void BufferedStream::stop() {
  phase_ = Phase::closed;
  watch_.on_readable(nullptr);
  watch_.on_writable(nullptr);
}

void BufferedStream::begin_closing(std::string cause) {
  closing_cause_ = std::move(cause);
  watch_.on_readable(nullptr);
  flusher_.request();
}

void BufferedStream::finish_connecting() {
  if (const int error = pending_error(socket_); error != 0) {
    close(socket_error("connect to", peer_name_, error).message);
    return;
  }
  phase_ = Phase::open;
  watch_.on_writable(nullptr);
  if (closing_cause_.empty()) {
    watch_.on_readable([this] { read(); });
  }
  flusher_.request();
  if (const auto shared = shared_; shared->handlers.on_connected) {
    shared->handlers.on_connected();
  }
}

void BufferedStream::read() {
  std::array<std::uint8_t, octets_per_read> chunk;
  const ssize_t count = recv(socket_.number(), chunk.data(), chunk.size(), 0);
  int waiting = 0;
  loop_.note_backlog(this, count >= telling_read &&
                               ioctl(socket_.number(), FIONREAD, &waiting) == 0 && waiting > 0);
  if (count > 0) {
    ByteWriter(shared_->input).append(ByteView(chunk).first(static_cast<std::size_t>(count)));
    deliver();
  } else if (count == 0) {
    std::string cause = fmt::format("{} closed the connection", peer_name_);
    if (limits_.allows_half_close) {
      begin_closing(std::move(cause));
    } else {
      close(cause);
    }
  } else if (!would_block(errno)) {
    close(socket_error("read from", peer_name_, errno).message);
  }
}

void BufferedStream::deliver() {
  const auto shared = shared_;
  ByteView rest = shared->input;
  while (!rest.empty() && closing_cause_.empty()) {
    const auto& on_data = shared->handlers.on_data;
    const std::size_t consumed = on_data ? std::min(on_data(rest), rest.size()) : rest.size();
    if (shared->abandoned) {
      return;
    }
    if (consumed == 0) {
      break;
    }
    rest = rest.subspan(consumed);
  }
  drop_front(shared->input, shared->input.size() - rest.size());
  if (shared->input.size() > limits_.input && closing_cause_.empty()) {
    close(fmt::format("{} sent a message of more than {} octets", peer_name_, limits_.input));
  }
}

int BufferedStream::write_some() {
  if (written_ == output_.size()) {
    return 0;
  }
  const ssize_t count =
      ::send(socket_.number(), &output_[written_], output_.size() - written_, MSG_NOSIGNAL);
  if (count < 0) {
    return would_block(errno) ? 0 : errno;
  }
  written_ += static_cast<std::size_t>(count);
  // Moving the rest only once it is the smaller part keeps the cost per octet constant.
  if (written_ >= output_.size() - written_) {
    drop_front(output_, std::exchange(written_, 0));
  }
  return 0;
}

void BufferedStream::flush() {
  if (phase_ != Phase::open) {
    return;
  }
  if (const int error = write_some(); error != 0) {
    close(socket_error("write to", peer_name_, error).message);
  } else if (!output_.empty()) {
    watch_.on_writable([this] { flush(); });
  } else if (closing_cause_.empty()) {
    watch_.on_writable(nullptr);
  } else {
    close(std::string(closing_cause_));
  }
}

void BufferedStream::close(const std::string& cause) {
  stop();
  shutdown(socket_.number(), SHUT_RDWR);
  if (const auto shared = shared_; shared->handlers.on_closed) {
    shared->handlers.on_closed(cause);
  }
}

}  // namespace sipigw::net
