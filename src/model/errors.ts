/** The model was asked for something that the part cannot be or do. The message names the valid choices. */
export class ModelError extends Error {
  override readonly name = 'ModelError';
}
