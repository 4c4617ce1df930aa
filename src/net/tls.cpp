#include "sipigw/net/tls.hpp"

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <array>
#include <system_error>
#include <utility>

namespace sipigw::net {
namespace {

/// The first of OpenSSL's queued errors, which is the root of the others.
std::string tls_error() {
  const unsigned long error = ERR_get_error();
  ERR_clear_error();
  if (ERR_SYSTEM_ERROR(error)) {
    return std::generic_category().message(ERR_GET_REASON(error));
  }
  const char* const reason = ERR_reason_error_string(error);
  return reason != nullptr ? reason : "unknown error";
}

class TlsStream final : public StreamConnection {
 public:
  TlsStream(SSL_CTX* context, std::unique_ptr<StreamConnection> stream, bool is_client,
            const std::optional<std::string>& peer)
      : session_(SSL_new(context), SSL_free), stream_(std::move(stream)) {
    if (!session_) {
      throw std::bad_alloc();
    }
    SSL_set_bio(ssl(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    (is_client ? SSL_set_connect_state : SSL_set_accept_state)(ssl());
    if (peer) {
      SSL_set_verify(ssl(), SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
      SSL_set_hostflags(ssl(), X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
      // It takes an address as well. An empty name would let any certificate pass.
      can_verify_ = !peer->empty() && SSL_set1_host(ssl(), peer->c_str()) == 1;
    }
    if (is_client && !IpAddress::parse(*peer)) {
      std::string name = *peer;
      SSL_ctrl(ssl(), SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name, name.data());
    }
  }

  ~TlsStream() override {
    shared_->abandoned = true;
    if (is_open()) {
      SSL_shutdown(ssl());
      flush();
    }
  }

  void start(StreamHandlers handlers, StreamLimits limits) override {
    shared_->handlers = std::move(handlers);
    limits_ = limits;
    stream_->start({.on_connected = [this] { advance(); },
                    .on_data =
                        [this](ByteView input) {
                          BIO_write(SSL_get_rbio(ssl()), input.data(),
                                    static_cast<int>(input.size()));
                          advance();
                          return input.size();
                        },
                    .on_closed = [this](std::string_view cause) { on_closed(cause); }},
                   // send() keeps the limit, since a record once made must not be dropped.
                   {.output = SIZE_MAX,
                    .allows_half_close = false,
                    .longest_unacknowledged = limits.longest_unacknowledged});
  }

  bool send(ByteView data) override {
    if (!closing_cause_.empty() ||
        waiting_.size() + stream_->unsent().size() + data.size() > limits_.output) {
      return false;
    }
    ByteWriter(waiting_).append(data);
    if (is_established_) {
      encrypt_waiting();
    }
    return true;
  }

  void close_after_sending() override {
    if (is_open()) {
      SSL_shutdown(ssl());
    }
    close(fmt::format("the connection with {} was closed at this end", peer_name()));
  }

  void abort() override {
    shared_->abandoned = true;
    closing_cause_ = "aborted";
    stream_->abort();
  }

  const std::string& peer_name() const override { return stream_->peer_name(); }
  ByteView unsent() const override { return is_established_ ? stream_->unsent() : waiting_; }

 private:
  /// What a handler in progress still needs if it destroys the stream.
  struct Shared {
    StreamHandlers handlers;
    Bytes input;
    bool abandoned = false;
  };

  SSL* ssl() const { return session_.get(); }
  bool is_open() const { return is_established_ && closing_cause_.empty(); }

  void advance() {
    const auto shared = shared_;
    ERR_clear_error();
    if (!can_verify_) {
      return close("the name that the peer's certificate must have is not valid");
    }
    if (!is_established_) {
      if (const int result = SSL_do_handshake(ssl()); result != 1) {
        return pause_or_close(result);
      }
      is_established_ = true;
      encrypt_waiting();
      if (shared->handlers.on_connected) {
        shared->handlers.on_connected();
      }
    }
    while (!shared->abandoned && closing_cause_.empty()) {
      std::array<std::uint8_t, SSL3_RT_MAX_PLAIN_LENGTH> record;
      const int count = SSL_read(ssl(), record.data(), static_cast<int>(record.size()));
      if (count <= 0) {
        return pause_or_close(count);
      }
      ByteWriter(shared->input).append(ByteView(record).first(static_cast<std::size_t>(count)));
      deliver(*shared);
    }
  }

  void deliver(Shared& shared) {
    ByteView rest = shared.input;
    for (std::size_t consumed = 1; consumed != 0 && !rest.empty() && closing_cause_.empty();) {
      const auto& on_data = shared.handlers.on_data;
      consumed = on_data ? std::min(on_data(rest), rest.size()) : rest.size();
      if (shared.abandoned) {
        return;
      }
      rest = rest.subspan(consumed);
    }
    shared.input.erase(shared.input.begin(), shared.input.end() - std::ssize(rest));
    if (shared.input.size() > limits_.input) {
      close(fmt::format("{} sent a message of more than {} octets", peer_name(), limits_.input));
    }
  }

  void encrypt_waiting() {
    if (!waiting_.empty()) {
      SSL_write(ssl(), waiting_.data(), static_cast<int>(waiting_.size()));
      waiting_.clear();
    }
    flush();
  }

  void flush() {
    char* records = nullptr;
    const long size = BIO_ctrl(SSL_get_wbio(ssl()), BIO_CTRL_INFO, 0, static_cast<void*>(&records));
    if (size > 0) {
      stream_->send(as_octets({records, static_cast<std::size_t>(size)}));
      BIO_ctrl(SSL_get_wbio(ssl()), BIO_CTRL_RESET, 0, nullptr);
    }
  }

  void pause_or_close(int result) {
    const int error = SSL_get_error(ssl(), result);
    const long verdict = SSL_get_verify_result(ssl());
    if (error == SSL_ERROR_WANT_READ) {
      flush();
    } else if (error == SSL_ERROR_ZERO_RETURN) {
      SSL_shutdown(ssl());
      close(fmt::format("{} closed the connection", peer_name()));
    } else if (verdict != X509_V_OK) {
      close(fmt::format("the certificate of {} is refused: {}", peer_name(),
                        X509_verify_cert_error_string(verdict)));
    } else {
      close(fmt::format("TLS with {} failed: {}", peer_name(), tls_error()));
    }
  }

  void close(std::string cause) {
    if (closing_cause_.empty()) {
      closing_cause_ = std::move(cause);
      flush();  // an alert
      stream_->close_after_sending();
    }
  }

  void on_closed(std::string_view cause) {
    if (closing_cause_.empty()) {
      closing_cause_ = cause;
    }
    if (const auto shared = shared_; shared->handlers.on_closed) {
      shared->handlers.on_closed(std::string(closing_cause_));
    }
  }

  std::unique_ptr<SSL, decltype(&SSL_free)> session_;
  std::unique_ptr<StreamConnection> stream_;
  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
  StreamLimits limits_;
  /// Not yet encrypted.
  Bytes waiting_;
  bool can_verify_ = true;
  bool is_established_ = false;
  std::string closing_cause_;
};

}  // namespace

Result<TlsContext> TlsContext::load(const TlsFiles& files) {
  TlsContext loaded;
  loaded.context_.reset(SSL_CTX_new(TLS_method()), SSL_CTX_free);
  SSL_CTX* const context = loaded.context_.get();
  if (context == nullptr) {
    return Error{"cannot start OpenSSL: " + tls_error()};
  }
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  // A resumed session would pass over the check that belongs to the peer's address.
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_options(context, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
  // Nobody is there to type a pass phrase.
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return 0; });

  const auto unusable = [](const std::string& file, std::string_view what) {
    return Error{fmt::format("{} cannot be used as {} in PEM: {}", file, what, tls_error())};
  };
  if (SSL_CTX_use_certificate_chain_file(context, files.certificate.c_str()) != 1) {
    return unusable(files.certificate, "a certificate");
  }
  if (SSL_CTX_use_PrivateKey_file(context, files.private_key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context) != 1) {
    return unusable(files.private_key, "that certificate's unencrypted key");
  }
  if (files.trusted_authorities.empty()) {
    SSL_CTX_set_default_verify_paths(context);
  } else if (SSL_CTX_load_verify_file(context, files.trusted_authorities.c_str()) != 1) {
    return unusable(files.trusted_authorities, "a list of certificates");
  } else {
    // Each certificate in the file is an anchor, so an issuing CA needs no root beside it.
    X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
  }
  return loaded;
}

std::unique_ptr<StreamConnection> TlsContext::as_client(std::unique_ptr<StreamConnection> stream,
                                                        const std::string& peer) const {
  return std::make_unique<TlsStream>(context_.get(), std::move(stream), true, peer);
}

std::unique_ptr<StreamConnection> TlsContext::as_server(
    std::unique_ptr<StreamConnection> stream, const std::optional<std::string>& peer) const {
  return std::make_unique<TlsStream>(context_.get(), std::move(stream), false, peer);
}

}  // namespace sipigw::net
