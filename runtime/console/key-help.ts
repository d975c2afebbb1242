/** What the config editor is told of one key. */
export interface KeyHelp {
  name: string;
  description: string;
  unit: string;
  /** Text is taken as it is typed, and all else is JSON. */
  isText: boolean;
  isNullable: boolean;
  options: unknown[];
  minimum?: number;
  maximum?: number;
}
