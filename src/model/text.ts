/** Numbers as the model's error messages write them. */

export const hexLiteral = (value: number): string => `0x${value.toString(16).toUpperCase()}`;
