// All the ways in which hosts differ in locating and admitting a request. Programs rely on each, so each stays.

export interface HostRules {
  /** Where languages have domains, a request for another host gets the default language, and is not left to the app. */
  readonly servesOtherHosts: boolean;
  /** A fixed segment with needless escapes is left to the app, whose middleware for that path would not have run. */
  readonly needsExactSpelling: boolean;
  /** A stale slug is redirected before the link's access and state are checked, and not after. */
  readonly redirectsFirst: boolean;
  /** A redirect on a tenant's or a language's host is an absolute URL. */
  readonly namesHostInRedirects: boolean;
  /**
   * Of the links that share a URL and a method, a write goes to the first that the account may follow. Otherwise it
   * goes to the first whose `when` holds, and a denial there is final.
   */
  readonly triesNextAfterDenial: boolean;
}

export const BUILT_IN_SERVER: HostRules = {
  servesOtherHosts: false,
  needsExactSpelling: false,
  redirectsFirst: true,
  namesHostInRedirects: false,
  triesNextAfterDenial: false,
};

export const LINK_ROUTES: HostRules = {
  servesOtherHosts: true,
  needsExactSpelling: true,
  redirectsFirst: false,
  namesHostInRedirects: false,
  triesNextAfterDenial: true,
};

/** The app's own router has matched the path already, as it has for the middleware. */
export const APP_ROUTES: HostRules = { ...LINK_ROUTES, needsExactSpelling: false };

export const NEST: HostRules = { ...APP_ROUTES, namesHostInRedirects: true };
