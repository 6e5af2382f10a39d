import { useMemo, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { createClient } from 'relway/client';
import { Posts } from './posts.js';
import { TextForm } from './text-form.js';

declare const START_URL: string;

function App() {
  const [token, setToken] = useState('');
  const api = useMemo(() => createClient({ headers: token ? { authorization: `Bearer ${token}` } : {} }), [token]);
  return (
    <>
      <h1>Posts</h1>
      {token ? (
        <button type="button" onClick={() => setToken('')}>
          Sign out
        </button>
      ) : (
        <TextForm label="Token" button="Sign in" onSubmit={setToken} />
      )}
      <Posts key={token} api={api} start={START_URL} />
    </>
  );
}

createRoot(document.querySelector('main') as HTMLElement).render(<App />);
