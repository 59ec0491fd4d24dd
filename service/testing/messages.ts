/** What passes between a test and the process of its gateway. */

/** Values by their keys in the configuration file. They are the process's only argument, as JSON. */
export type Settings = Record<string, unknown>;

export interface Started {
  url: string;
  token: string;
  readerId: string;
  mobileReaderId: string;
}

/** The process's only message. */
export type Report = Started | { refusal: string };
