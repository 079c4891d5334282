package dev.brine.server.security;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The PEM files and rules for TLS.
 *
 * @param clientAuthority if given, clients are asked for a certificate that it has signed
 * @param requiresClientCertificate whether a client that has none is refused
 * @param providers the ones to try, in order
 */
public record TlsConfig(
    Path certificateChain,
    Path privateKey,
    @Nullable Path clientAuthority,
    boolean requiresClientCertificate,
    boolean allowsTls12,
    List<TlsProvider> providers) {}
