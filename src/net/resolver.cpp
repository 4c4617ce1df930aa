#include "sipigw/net/resolver.hpp"

#include <ares.h>
#include <arpa/nameser.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <utility>

#include "socket.hpp"

namespace sipigw::net {
namespace {

using Services = std::vector<Resolver::Service>;
using Pointers = std::vector<Resolver::Pointer>;

Result<Resolver::Addresses> addresses_in(int status, const ares_addrinfo* answer) {
  if (status == ARES_ENOTFOUND || status == ARES_ENODATA) {
    return Resolver::Addresses{};
  }
  if (status != ARES_SUCCESS) {
    return Error{ares_strerror(status)};
  }
  Resolver::Addresses found{.time_to_live = Duration::max()};
  for (const ares_addrinfo_node* node = answer->nodes; node != nullptr; node = node->ai_next) {
    SocketAddress address;
    std::memcpy(&address.storage, node->ai_addr, node->ai_addrlen);
    found.addresses.push_back(address.endpoint().address);
    found.time_to_live = std::min<Duration>(found.time_to_live, std::chrono::seconds(node->ai_ttl));
  }
  return found;
}

Result<Resolver::Addresses> joined(const Result<Resolver::Addresses>& ipv4,
                                   const Result<Resolver::Addresses>& ipv6) {
  if (!ipv4 && !ipv6) {
    return ipv4.error();
  }
  Resolver::Addresses both{.time_to_live = Duration::max()};
  for (const auto* const family : {&ipv4, &ipv6}) {
    if (!*family) {
      (family == &ipv4 ? both.ipv4_failure : both.ipv6_failure) = family->error();
    } else if (const Resolver::Addresses& found = **family; !found.addresses.empty()) {
      both.addresses.insert(both.addresses.end(), found.addresses.begin(), found.addresses.end());
      both.time_to_live = std::min(both.time_to_live, found.time_to_live);
    }
  }
  both.time_to_live = both.addresses.empty() ? Duration::zero() : both.time_to_live;
  return both;
}

Result<Services> services_in(int status, const unsigned char* answer, int size) {
  ares_srv_reply* records = nullptr;
  status = status == ARES_SUCCESS ? ares_parse_srv_reply(answer, size, &records) : status;
  if (status != ARES_SUCCESS && status != ARES_ENODATA && status != ARES_ENOTFOUND) {
    return Error{ares_strerror(status)};
  }
  Services found;
  for (const ares_srv_reply* record = records; record != nullptr; record = record->next) {
    found.push_back({record->host, record->port, record->priority, record->weight});
  }
  ares_free_data(records);
  return found;
}

Result<Pointers> pointers_in(int status, const unsigned char* answer, int size) {
  ares_naptr_reply* records = nullptr;
  status = status == ARES_SUCCESS ? ares_parse_naptr_reply(answer, size, &records) : status;
  if (status != ARES_SUCCESS && status != ARES_ENODATA && status != ARES_ENOTFOUND) {
    return Error{ares_strerror(status)};
  }
  const auto text = [](const void* field) { return std::string(static_cast<const char*>(field)); };
  Pointers found;
  for (const ares_naptr_reply* record = records; record != nullptr; record = record->next) {
    found.push_back({record->order, record->preference, text(record->flags), text(record->service),
                     text(record->regexp), record->replacement});
  }
  ares_free_data(records);
  return found;
}

class AresResolver final : public Resolver {
 public:
  explicit AresResolver(EventLoop& loop)
      : loop_(loop), timeout_(loop.timers()), delivery_(loop, [this] { deliver(); }) {}

  ~AresResolver() override {
    if (channel_ != nullptr) {
      ares_destroy(channel_);
    }
  }

  Outcome start(const std::vector<Endpoint>& servers) {
    ares_options options{};
    options.flags = ARES_FLAG_NOSEARCH;
    options.timeout = 2000;
    options.tries = 2;
    options.sock_state_cb_data = this;
    options.sock_state_cb = [](void* self, int socket, int readable, int writable) {
      static_cast<AresResolver*>(self)->watch(socket, readable != 0, writable != 0);
    };
    int status = ares_init_options(
        &channel_, &options,
        ARES_OPT_FLAGS | ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES | ARES_OPT_SOCK_STATE_CB);
    if (status == ARES_SUCCESS && !servers.empty()) {
      std::string list;
      for (const Endpoint& server : servers) {
        list += (list.empty() ? "" : ",") + server.to_string();
      }
      status = ares_set_servers_ports_csv(channel_, list.c_str());
    }
    if (status != ARES_SUCCESS) {
      return Error{fmt::format("cannot start the DNS resolver: {}", ares_strerror(status))};
    }
    return Done{};
  }

  void find_addresses(const std::string& host,
                      std::function<void(const Result<Addresses>&)> on_answer) override {
    if (is_in_hosts_file(host)) {
      return find_family(host, AF_UNSPEC, std::move(on_answer));
    }
    // Asked for both families at once, c-ares hides the failure of one.
    const auto first = std::make_shared<std::optional<Result<Addresses>>>();
    for (const int family : {AF_INET, AF_INET6}) {
      // Only the final dot keeps c-ares from trying the search domains.
      find_family(host + ".", family, [first, family, on_answer](const Result<Addresses>& answer) {
        if (!first->has_value()) {
          first->emplace(answer);
        } else {
          on_answer(family == AF_INET ? joined(answer, **first) : joined(**first, answer));
        }
      });
    }
  }

  void find_services(const std::string& name,
                     std::function<void(const Result<Services>&)> on_answer) override {
    query<Services, services_in>(name, ns_t_srv, std::move(on_answer));
  }

  void find_pointers(const std::string& name,
                     const std::function<void(const Result<Pointers>&)>& on_answer) override {
    query<Pointers, pointers_in>(name, ns_t_naptr, on_answer);
  }

 private:
  /// c-ares owns it until its callback, which it makes in every case.
  template <typename Answer>
  struct Question {
    AresResolver* resolver;
    std::function<void(const Result<Answer>&)> on_answer;

    static void conclude(void* erased, Result<Answer> answer) {
      const std::unique_ptr<Question> question(static_cast<Question*>(erased));
      question->resolver->answers_.emplace_back(
          [tell = std::move(question->on_answer), told = std::move(answer)] { tell(told); });
      question->resolver->delivery_.request();
    }
  };

  template <typename Records, auto Read>
  void query(const std::string& name, int type,
             std::function<void(const Result<Records>&)> on_answer) {
    using Pending = Question<Records>;
    ares_query(
        channel_, name.c_str(), ns_c_in, type,
        [](void* question, int status, int /*timeouts*/, unsigned char* answer, int size) {
          Pending::conclude(question, Read(status, answer, size));
        },
        new Pending{this, std::move(on_answer)});
    arm_timeout();
  }

  void find_family(const std::string& name, int family,
                   std::function<void(const Result<Addresses>&)> on_answer) {
    using Pending = Question<Addresses>;
    ares_addrinfo_hints hints{};
    hints.ai_flags = ARES_AI_NOSORT;
    hints.ai_family = family;
    hints.ai_socktype = SOCK_DGRAM;
    ares_getaddrinfo(
        channel_, name.c_str(), nullptr, &hints,
        [](void* question, int status, int /*timeouts*/, ares_addrinfo* answer) {
          Pending::conclude(question, addresses_in(status, answer));
          if (answer != nullptr) {
            ares_freeaddrinfo(answer);
          }
        },
        new Pending{this, std::move(on_answer)});
    arm_timeout();
  }

  bool is_in_hosts_file(const std::string& host) const {
    return std::ranges::any_of(std::array{AF_INET, AF_INET6}, [&](int family) {
      hostent* entry = nullptr;
      const int status = ares_gethostbyname_file(channel_, host.c_str(), family, &entry);
      ares_free_hostent(entry);
      return status == ARES_SUCCESS;
    });
  }

  void deliver() {
    for (const EventLoop::Action& tell : std::exchange(answers_, {})) {
      tell();
    }
  }

  void watch(int socket, bool readable, bool writable) {
    if (!readable && !writable) {
      watches_.erase(socket);
      return;
    }
    Watch& events = watches_.try_emplace(socket, loop_, socket).first->second;
    events.on_readable(readable ? [this, socket] { process(socket, ARES_SOCKET_BAD); }
                                : EventLoop::Action());
    events.on_writable(writable ? [this, socket] { process(ARES_SOCKET_BAD, socket); }
                                : EventLoop::Action());
  }

  void process(int readable, int writable) {
    ares_process_fd(channel_, readable, writable);
    arm_timeout();
  }

  // ares_timeout() looks at every open question, so it is asked only once for each tick.
  void arm_timeout() {
    constexpr Duration tick{100};
    if (timeval wait{};
        !timeout_.is_running() && ares_timeout(channel_, nullptr, &wait) != nullptr) {
      timeout_.start(tick, [this] { process(ARES_SOCKET_BAD, ARES_SOCKET_BAD); });
    }
  }

  EventLoop& loop_;
  ares_channel channel_ = nullptr;
  std::map<int, Watch> watches_;
  Timer timeout_;
  std::vector<EventLoop::Action> answers_;
  AfterBatch delivery_;
};

}  // namespace

Result<std::unique_ptr<Resolver>> Resolver::open(EventLoop& loop,
                                                 const std::vector<Endpoint>& servers) {
  auto resolver = std::make_unique<AresResolver>(loop);
  if (const Outcome started = resolver->start(servers); !started) {
    return started.error();
  }
  return std::unique_ptr<Resolver>(std::move(resolver));
}

}  // namespace sipigw::net
