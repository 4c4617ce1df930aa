#include "sipigw/ops/http_server.hpp"

#include <fmt/core.h>

#include <list>

#include "http_request.hpp"
#include "sipigw/net/stream.hpp"

namespace sipigw::ops {
namespace {

std::string http_text(const HttpResponse& response, bool with_body = true) {
  return fmt::format(
      "HTTP/1.1 {}\r\nContent-Type: {}\r\nContent-Length: {}\r\nAllow: GET, HEAD\r\n"
      "X-Content-Type-Options: nosniff\r\nConnection: close\r\n\r\n{}",
      response.status, response.content_type, response.body.size(),
      with_body ? std::string_view(response.body) : "");
}

class PageServer final : public HttpServer {
 public:
  PageServer(net::EventLoop& loop, std::vector<HttpPage> pages, HttpLimits limits)
      : loop_(loop), pages_(std::move(pages)), limits_(limits) {}

  Outcome listen(const Endpoint& address) {
    auto listener = net::listen_stream(loop_, address,
                                       [this](auto connection) { accept(std::move(connection)); });
    if (!listener) {
      return listener.error();
    }
    listener_ = std::move(*listener);
    return Done{};
  }

  Endpoint local() const override { return std::get<Endpoint>(listener_->address()); }

 private:
  struct Client {
    Client(std::unique_ptr<net::StreamConnection> accepted, TimerWheel& timers)
        : connection(std::move(accepted)), deadline(timers) {}

    std::unique_ptr<net::StreamConnection> connection;
    Timer deadline;
  };

  void accept(std::unique_ptr<net::StreamConnection> connection) {
    if (clients_.size() >= limits_.clients) {
      clients_.pop_front();
    }
    const auto client = clients_.emplace(clients_.end(), std::move(connection), loop_.timers());
    client->deadline.start(limits_.client_time, [this, client] { clients_.erase(client); });
    client->connection->start(
        {.on_data = [this,
                     client](ByteView input) { return read(*client->connection, as_text(input)); },
         .on_closed = [this, client](std::string_view /*cause*/) { clients_.erase(client); }},
        {.input = limits_.request_size, .output = limits_.response_size});
  }

  std::size_t read(net::StreamConnection& connection, std::string_view input) const {
    const auto response = response_to(input, pages_, limits_.request_size);
    if (!response) {
      return 0;
    }
    if (!connection.send(as_octets(http_text(*response, !input.starts_with("HEAD "))))) {
      connection.send(
          as_octets(http_text({"500 Internal Server Error", "the page is too long\n"})));
    }
    connection.close_after_sending();
    return input.size();
  }

  net::EventLoop& loop_;
  std::vector<HttpPage> pages_;
  HttpLimits limits_;
  std::list<Client> clients_;
  std::unique_ptr<net::StreamListener> listener_;
};

}  // namespace

Result<std::unique_ptr<HttpServer>> HttpServer::open(net::EventLoop& loop, const Endpoint& local,
                                                     std::vector<HttpPage> pages,
                                                     HttpLimits limits) {
  auto server = std::make_unique<PageServer>(loop, std::move(pages), limits);
  if (const Outcome listening = server->listen(local); !listening) {
    return listening.error();
  }
  return {std::move(server)};
}

}  // namespace sipigw::ops
