import { useState } from 'react';

interface Props {
  label: string;
  button: string;
  initial?: string;
  /** If it gives `false`, the text stays for another try. */
  onSubmit(text: string): unknown;
}

export function TextForm({ label, button, initial = '', onSubmit }: Props) {
  const [text, setText] = useState(initial);
  const submit = async () => {
    if ((await onSubmit(text)) !== false) setText('');
  };
  return (
    <form action={submit}>
      <label>
        {label} <input required value={text} onChange={({ target }) => setText(target.value)} />
      </label>
      <button type="submit">{button}</button>
    </form>
  );
}
