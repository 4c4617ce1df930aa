#include "certificate.hpp"

#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <stdexcept>

#include "support/scratch_folder.hpp"

namespace sipigw::test {
namespace {

template <typename Object>
auto owned(Object* object, void (*release)(Object*)) {
  if (object == nullptr) {
    throw std::runtime_error("OpenSSL cannot make the certificate");
  }
  return std::unique_ptr<Object, void (*)(Object*)>(object, release);
}

net::TlsFiles write_certificate(const ScratchFolder& folder) {
  const auto key = owned(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  const auto certificate = owned(X509_new(), X509_free);
  X509* const x509 = certificate.get();
  X509_set_version(x509, X509_VERSION_3);
  X509_gmtime_adj(X509_getm_notBefore(x509), -86'400);
  X509_gmtime_adj(X509_getm_notAfter(x509), 86'400);
  X509_NAME_add_entry_by_txt(X509_get_subject_name(x509), "O", MBSTRING_ASC,
                             reinterpret_cast<const unsigned char*>("test"), -1, -1, 0);
  X509_set_issuer_name(x509, X509_get_subject_name(x509));
  X509_set_pubkey(x509, key.get());
  const auto names =
      owned(X509V3_EXT_conf_nid(nullptr, nullptr, NID_subject_alt_name,
                                "IP:127.0.0.1,IP:127.0.0.2,IP:127.0.0.3,IP:127.0.0.4,IP:::1"),
            X509_EXTENSION_free);
  X509_add_ext(x509, names.get(), -1);
  X509_sign(x509, key.get(), EVP_sha256());

  net::TlsFiles files{folder.path("certificate.pem"), folder.path("key.pem"),
                      folder.path("certificate.pem")};
  PEM_write_bio_X509(owned(BIO_new_file(files.certificate.c_str(), "w"), BIO_free_all).get(), x509);
  PEM_write_bio_PrivateKey(owned(BIO_new_file(files.private_key.c_str(), "w"), BIO_free_all).get(),
                           key.get(), nullptr, nullptr, 0, nullptr, nullptr);
  return files;
}

}  // namespace

const net::TlsFiles& loopback_certificate() {
  static const ScratchFolder folder;
  static const net::TlsFiles files = write_certificate(folder);
  return files;
}

}  // namespace sipigw::test
