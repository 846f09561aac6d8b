/** Lists what a TypeScript program can reach through the package's types. */
import path from 'node:path';
import ts from 'typescript';

const DEEPEST = 4;

/** The path of each export and of every field under it, such as `Part.features.nestedSuspend`. */
export function typeFieldsOf(entry: string): string[] {
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: [] });
  const checker = program.getTypeChecker();
  const isOurs = ({ declarations = [] }: ts.Symbol): boolean =>
    declarations.some((node) => node.getSourceFile().fileName.startsWith(path.dirname(entry)));

  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)!)!);
  const typeOf = (symbol: ts.Symbol) => checker.getDeclaredTypeOfSymbol(checker.getAliasedSymbol(symbol));
  const listedByName = new Set(exported.map(typeOf));

  function fields(type: ts.Type, at: string, depth: number): string[] {
    if (depth > DEEPEST || (depth > 0 && listedByName.has(type))) return [];
    if (type.isUnion()) return type.types.flatMap((each) => fields(each, at, depth));
    if (type.flags & (ts.TypeFlags.StringLike | ts.TypeFlags.NumberLike)) return [];
    const element = type.getNumberIndexType() ?? type.getStringIndexType();
    const named = type.getProperties().filter((field) => isOurs(field) && !field.name.includes('#'));
    return [
      ...(element ? fields(element, `${at}[]`, depth + 1) : []),
      ...named.flatMap((field) => [
        `${at}.${field.name}`,
        ...fields(checker.getTypeOfSymbol(field), `${at}.${field.name}`, depth + 1),
      ]),
    ];
  }
  return [...new Set(exported.flatMap((symbol) => [symbol.name, ...fields(typeOf(symbol), symbol.name, 0)]))];
}
