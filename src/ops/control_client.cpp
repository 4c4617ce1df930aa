#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <optional>

#include "sipigw/net/stream.hpp"
#include "sipigw/ops/control.hpp"

namespace sipigw::ops {
namespace {

Error unreachable(const std::string& path, std::string_view cause) {
  if (faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0 && errno == EACCES) {
    return {fmt::format(
        "no permission to use {}; run as root, or as a member of the socket's group", path)};
  }
  const std::string_view without_remedy = cause.substr(0, cause.rfind(';'));
  return {
      fmt::format("no daemon answers: {}; start sipigw, or name its node.control_socket with -s",
                  without_remedy)};
}

Result<Json> result_of(std::string_view line, const std::string& path) {
  const auto reply = Json::parse(line);
  if (reply && (*reply)["error"].kind() == Json::Kind::text) {
    return Error{(*reply)["error"].text()};
  }
  if (!reply || (*reply)["result"].is_null()) {
    return Error{
        fmt::format("{} gave no whole reply; check that it is sipigw's control socket, "
                    "and the daemon's log",
                    path)};
  }
  return (*reply)["result"];
}

}  // namespace

Result<Json> ask(const std::string& path, const Json& request, Duration timeout) {
  net::EventLoop loop;
  auto connection = net::connect_stream(loop, net::UnixPath{path});
  if (!connection) {
    return unreachable(path, connection.error().message);
  }

  std::string reply;
  std::optional<Error> failure;
  bool is_connected = false;
  (*connection)
      ->start({.on_connected = [&] { is_connected = true; },
               .on_data =
                   [&](ByteView input) {
                     reply += as_text(input);
                     if (reply.ends_with('\n') || reply.size() > ControlLimits().reply_size) {
                       loop.stop();
                     }
                     return input.size();
                   },
               .on_closed =
                   [&](std::string_view cause) {
                     if (!is_connected) {
                       failure = unreachable(path, cause);
                     }
                     loop.stop();
                   }},
              {});
  (*connection)->send(as_octets(request.dump() + '\n'));

  Timer deadline(loop.timers());
  deadline.start(timeout, [&] {
    failure =
        Error{fmt::format("the daemon at {} did not answer within {} ms; check that it is not "
                          "stopped or overloaded, or raise --timeout",
                          path, timeout.count())};
    loop.stop();
  });
  loop.run();
  return failure ? *failure : result_of(reply, path);
}

}  // namespace sipigw::ops
